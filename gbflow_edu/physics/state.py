"""An operating point in per unit, and its tables in engineering units."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..network.grid import Grid
from ..network.topology import wrapped
from .admittance import Admittance, Flows

#: What a rating may bound.
LIMITS = ("current", "current-both", "mva")


@dataclass(frozen=True)
class State:
    grid: Grid
    vm: np.ndarray
    va: np.ndarray
    output: np.ndarray  # complex, by generator
    demand: np.ndarray  # complex, by bus
    flows: Flows
    #: The complex power that DC lines give to their buses: a row for each end, the sending one first.
    dc: np.ndarray = field(default_factory=lambda: np.zeros((2, 0), dtype=complex))

    @cached_property
    def generation(self) -> np.ndarray:
        return self.grid.per_bus(self.grid.at, self.output)

    @cached_property
    def mismatch(self) -> np.ndarray:
        """At each bus, the larger residual of (37) and (38), or the voltage across a closed switch there."""
        grid, Y, voltage = self.grid, Admittance(self.grid), self.vm * np.exp(1j * self.va)
        start, end = grid.start[grid.switch], grid.end[grid.switch]
        # The flows that these voltages drive, which a relaxed model's own flows need not be.
        driven = Y.flows(voltage, self.flows.series[grid.switch])
        places = np.concatenate([grid.start, grid.end, grid.dc_start, grid.dc_end])
        leaving = grid.per_bus(places, np.concatenate([driven.from_terminal, driven.to_terminal, *-self.dc]))
        residual = self.generation - self.demand - leaving - Y.shunt.conj() * self.vm**2
        mismatch = np.maximum(abs(residual.real), abs(residual.imag))
        for buses in (start, end):
            np.maximum.at(mismatch, buses, abs(voltage[start] / Y.ratio[grid.switch] - voltage[end]))
        return mismatch

    @property
    def loss_mw(self) -> float:
        """In branches and DC lines."""
        lost = (self.flows.from_terminal + self.flows.to_terminal).sum() - self.dc.sum()
        return float(lost.real * self.grid.base)

    @cached_property
    def currents(self) -> np.ndarray:
        """At each branch's sending terminal, and at its receiving one."""
        flows, grid = self.flows, self.grid
        return abs(np.array([flows.from_terminal, flows.to_terminal])) / self.vm[[grid.start, grid.end]]

    def loading_pct(self, limit: str) -> np.ndarray:
        if limit == "mva":
            limited = np.maximum(abs(self.flows.from_terminal), abs(self.flows.to_terminal))
        else:
            limited = self.currents[0] if limit == "current" else self.currents.max(axis=0)
        return 100 * limited / np.where(self.grid.rated, self.grid.rating, np.nan)

    def buses(self, **extra: Any) -> pd.DataFrame:
        columns = {
            "name": self.grid.bus["name"],
            "vm_pu": self.vm,
            "va_deg": wrapped(np.degrees(self.va)),
            **self._powers("pd_mw", "qd_mvar", self.demand),
            **self._powers("pg_mw", "qg_mvar", self.generation),
            "mismatch_pu": self.mismatch * self.grid.unit,
        }
        return _table("bus", self.grid.bus, columns | extra)

    def branches(self, limit: str, **extra: Any) -> pd.DataFrame:
        grid, flows = self.grid, self.flows
        columns = {
            "from_bus": grid.branch["from_bus"],
            "to_bus": grid.branch["to_bus"],
            **self._powers("p_from_mw", "q_from_mvar", flows.from_terminal),
            **self._powers("p_to_mw", "q_to_mvar", flows.to_terminal),
            **self._powers("p_mw", "q_mvar", flows.series),
            **self._powers("loss_mw", "loss_mvar", flows.loss),
            "angle_deg": wrapped(np.degrees(self.va[grid.start] - self.va[grid.end] - grid.shift)),
            "i_from_pu": self.currents[0] * grid.unit,
            "i_to_pu": self.currents[1] * grid.unit,
            "i_series_pu": abs(flows.series) * grid.tap / self.vm[grid.start] * grid.unit,
            "loading_pct": self.loading_pct(limit),
        }
        return _table("branch", grid.branch, columns | extra)

    def generators(self, **extra: Any) -> pd.DataFrame:
        columns = {"bus": self.grid.generator["bus"], **self._powers("p_mw", "q_mvar", self.output)}
        return _table("generator", self.grid.generator, columns | extra)

    def dc_lines(self, **extra: Any) -> pd.DataFrame:
        """Active power is counted into the line, as for a branch, and reactive power as for a generator."""
        line, (sending, receiving) = self.grid.dc_line, self.dc * self.grid.base
        columns = {
            "from_bus": line["from_bus"],
            "to_bus": line["to_bus"],
            "p_from_mw": 0 - sending.real,
            "p_to_mw": 0 - receiving.real,
            "qg_from_mvar": sending.imag,
            "qg_to_mvar": receiving.imag,
            "loss_mw": 0 - sending.real - receiving.real,
        }
        columns |= extra
        return (
            _table("dc_line", line, columns)
            if self.dc.size
            else _no_dc_lines(tuple(columns)).copy(deep=False)
        )

    def _powers(self, active: str, reactive: str, power: np.ndarray) -> dict[str, np.ndarray]:
        return {active: power.real * self.grid.base, reactive: power.imag * self.grid.base}


@cache
def _no_dc_lines(names: tuple[str, ...]) -> pd.DataFrame:
    columns = {name: np.zeros(0, int if name.endswith("_bus") else float) for name in names}
    return pd.DataFrame(columns, index=pd.Index(np.arange(0), name="dc_line"))


def _table(name: str, elements: dict[str, np.ndarray], columns: dict[str, Any]) -> pd.DataFrame:
    """A table that owns its arrays. Copying them here is several times quicker than pandas' own copy."""
    own = {column: np.array(values) for column, values in columns.items()}
    return pd.DataFrame(own, index=pd.Index(elements["label"].copy(), name=name), copy=False)
