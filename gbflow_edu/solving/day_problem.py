"""A prepared problem of many periods, and the schedule that is read from its answer."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..backends import Outcome, Solver
from ..backends.base import Reusable
from ..errors import CaseError
from ..models.data import warn_of_departures
from ..models.day import Day, day_of, naming
from ..models.formulation import Formulation
from ..models.options import Options
from ..models.scaling import units
from ..network.grid import Grid
from .attempts import run
from .day_solution import Schedule
from .failure import Failure
from .prepared import Problem, require_same_equipment
from .readout import Answer

# Charging and discharging count as simultaneous once each is above this share of the battery's power.
_BOTH = 1e-3
# The range of that threshold, per unit: above a solver's noise, however small the battery, and below what
# matters to the network, however large.
_BOTH_RANGE = 1e-5, 1e-4


class DayProblem(Problem):
    """A problem of many periods, which are stated side by side as one network."""

    def __init__(self, day: Day, options: Options) -> None:
        if not options.kind.by_element:
            raise ValueError(
                f"a schedule does not take model={options.model!r}: for a bound, use model='relaxed'"
            )
        warn_of_departures(day.grids[0])
        self._prepare(day, day.whole, options)

    def _kind(self, grid: Grid, options: Options, backend: Any) -> Formulation:
        return self._given.state(grid, options, backend)

    def _state(self, grid: Grid, options: Options, is_open: bool) -> Formulation:
        day, backend = self._given, options.backend(units(grid) if is_open else None)
        try:
            stated = day.state(grid, options, backend)
        except CaseError:  # The message has the whole's numbers, and the user knows only a period's.
            for period, own in enumerate(day.grids):
                with naming(period):
                    options.kind(own, options, options.backend())
            raise
        if is_open:
            assert isinstance(backend, Reusable)
            backend.divide(day.layouts(stated), lambda period: stated.objective_over(day.buses[period]))
        return stated

    def _solved(self, network: Any, options: Options, search: Any, started: float) -> Schedule:
        day = self._given
        if network is not None:
            other = day_of(network, day.hours, None, day.batteries)
            if len(other.grids) != len(day.grids):
                raise ValueError(
                    f"this problem was prepared for {len(day.grids)} periods, not {len(other.grids)}"
                )
            for prepared, given in zip(day.grids, other.grids, strict=True):
                require_same_equipment(prepared.network, given.network)
            day = replace(
                other, weights=day.weights, grids=[Grid(grid.network, day.whole.base) for grid in other.grids]
            )
        solver = self._solver_for(day.whole, options, search)
        result = run(solver, day.state, day.whole, options)
        if isinstance(result, Outcome):
            raise Failure(day.whole, options, result, solver.is_edited(), day).error()
        return _schedule_of(day, result, solver, started)


def _schedule_of(day: Day, whole: Answer, solver: Solver, started: float) -> Schedule:
    values, periods = solver.values(), []
    solved = day.in_turn(whole.solved.options, values)
    for period, buses, weight in zip(solved, day.buses, day.weights, strict=True):
        prices = [each[buses] / (weight * day.hours) for each in whole.prices]
        periods.append(Answer(period, prices).solution(started))
    return Schedule(
        cost=float(day.hours * day.weights @ [period.cost for period in periods]),
        hours=day.hours,
        periods=tuple(periods),
        batteries=tuple(day.batteries),
        storage=_storage_table(day, values, solver),
        seconds=time.perf_counter() - started,
        index=day.index,
        weights=tuple(day.weights.tolist()),
        **vars(whole.optimum),
    )


def _storage_table(day: Day, values: dict[str, np.ndarray], solver: Solver) -> pd.DataFrame:
    count, base = len(day.grids), day.whole.base

    def each(name: str) -> np.ndarray:
        return np.tile([getattr(battery, name) for battery in day.batteries], count)

    charge, discharge, level = (
        np.maximum(values.get(name, []), 0) for name in ("charge", "discharge", "level")
    )
    # Without losses, flows both ways cancel exactly.
    idle = np.minimum(charge, discharge) * (each("efficiency") == 1)
    charge, discharge = charge - idle, discharge - idle
    value = solver.sensitivity("stored_energy") if day.batteries else np.zeros(0)
    columns = {
        "bus": each("bus").astype(int),
        "charge_mw": charge * base,
        "discharge_mw": discharge * base,
        "level_mwh": level * base,
        "value_per_mwh": value / base / np.repeat(day.weights, len(day.batteries)),
        "simultaneous": np.minimum(charge, discharge)
        > np.clip(_BOTH * each("power_mw") / base, *_BOTH_RANGE),
    }
    numbers = range(count), range(1, len(day.batteries) + 1)
    index = pd.MultiIndex.from_product(numbers, names=["period", "battery"])
    return pd.DataFrame(columns, index=index).swaplevel().sort_index()
