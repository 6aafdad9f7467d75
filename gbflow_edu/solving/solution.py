"""What a solve returns: its tables, its summary, and its files."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from ..models.scaling import fitted_grid
from ..network import Network
from ..text import Summary, printable

#: Below this mismatch, per unit on a base that fits the network, voltages and angles are an AC solution.
AC_TOLERANCE = 1e-5


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Optimum(Summary):
    """What a Solution and a Schedule both say of the minimisation.

    ``objective_value`` is all that was minimised, with any penalty, value of demand and added terms. For a
    relaxation, or a model with integer variables, no point of the model has an objective below ``bound``.
    ``values`` holds the variables that a user added, by name. ``prices`` holds, for each added constraint,
    how far the objective would fall if it were one unit looser, or an equality's right side one unit larger.
    With integer variables there are no prices.
    """

    objective_value: float = math.nan
    bound: float | None = None
    values: dict[str, Any] = field(default_factory=dict)
    prices: dict[str, Any] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that an earlier release pickled gets the defaults of the later fields."""
        made = {f.name: f.default_factory() for f in fields(self) if callable(f.default_factory)}
        vars(self).update(made | state)

    @property
    def gap(self) -> float | None:
        """The optimality gap: how far the objective lies above the bound, as a share of the objective."""
        if self.bound is None:
            return None
        return (self.objective_value - self.bound) / max(abs(self.objective_value), 1e-9)

    def _summary(self, heading: str, lines: dict[str, str], notes: Iterable[str]) -> str:
        if self.values or self.prices:
            lines["Objective"] = f"{self.objective_value:,.6g}, with what was added"
        if self.gap is not None and self.gap > 1e-3:
            lines["Bound"] = f"{self.bound:,.6g}, an optimality gap of {self.gap:.2%}"
        body = [f"  {name:<12} {text}" for name, text in lines.items()]
        return "\n".join([heading, *body, *(f"Note: {note}" for note in notes)])


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Optimum):
    """An optimal power flow, checked against its model's constraints.

    ``cost`` is in $/h, without the penalty, and NaN for a case without costs. ``gap_p`` and ``gap_q`` are
    (43) and (44), and ``mismatch`` is the largest bus residual of (37) and (38), all per unit. ``buses``,
    ``branches`` and ``generators`` hold what is in service, as does ``dc_lines``. ``history`` and ``rounds``
    come from ``recover``. Only the semidefinite model has a ``rank_gap``, the largest ratio of a block's
    second eigenvalue to its first, and an ``accuracy``, which is its ``gap``. ``objective`` is the option,
    ``"cost"`` or ``"losses"``, and ``notes`` say what the answer assumes.
    """

    network: Network
    model: str
    format: int | None
    limit: str
    penalty: float
    solver: str
    as_printed: bool
    objective: str
    cost: float
    loss_mw: float
    gap_p: float
    gap_q: float
    mismatch: float
    seconds: float
    buses: pd.DataFrame
    branches: pd.DataFrame
    generators: pd.DataFrame
    history: pd.DataFrame | None = None
    rounds: tuple[Solution, ...] = field(default=())
    dc_lines: pd.DataFrame = field(default_factory=pd.DataFrame)
    rank_gap: float | None = None
    accuracy: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """A short name for legends and columns, such as ``"exact, format 1"``."""
        parts = [self.model, f"format {self.format}" if self.format else "", "as printed" * self.as_printed]
        return printable(", ".join(filter(None, [*parts, f"ξ = {self.penalty:g}" if self.penalty else ""])))

    def __repr__(self) -> str:
        buses, loading = self.buses, self.branches["loading_pct"].dropna()
        unit = "$/MWh" if self.objective == "cost" else "MW of loss per MW"
        verdict = "solves the AC equations" if solves_ac(self) else "not an AC solution"
        lines = {
            "Cost": "no cost data" if math.isnan(self.cost) else f"{self.cost:,.2f} $/h",
            "Generation": f"{buses['pg_mw'].sum():,.2f} MW, of which {self.loss_mw:,.2f} MW is lost",
            "Voltages": f"{buses['vm_pu'].min():.3f} to {buses['vm_pu'].max():.3f} p.u.",
            "Prices": f"{buses['price_p'].min():,.2f} to {buses['price_p'].max():,.2f} {unit}",
            "Loading": f"up to {loading.max():.1f}% (branch {loading.idxmax()})"
            if len(loading)
            else "no ratings",
            "Loss gaps": f"{self.gap_p:.1e} active, {self.gap_q:.1e} reactive (p.u.)",
            "AC mismatch": f"{self.mismatch:.1e} p.u. ({verdict})",
        }
        if buses["price_p"].isna().all():
            lines["Prices"] = "none, as the model has integer variables or its power balance was replaced"
        if self.rank_gap is not None:
            lines["Rank gap"] = (
                f"{self.rank_gap:.1e} (0 is rank one); the bound is good to {self.accuracy:.0e}"
            )
        heading = f"{self.network.name}: {self.label}; {self.limit} limit; solved by {self.solver}"
        return self._summary(heading, lines, (*self.network.notes, *self.notes))

    def to_json(self, path: str | Path | None = None) -> str:
        """One JSON object with the figures and the tables, also written to ``path`` if one is given."""
        from ..reports.files import to_json

        return to_json(self, path)

    def to_csv(self, folder: str | Path) -> None:
        """Write ``summary.csv``, ``buses.csv``, ``branches.csv`` and ``generators.csv`` into a folder."""
        from ..reports.files import to_csv

        to_csv(self, folder)


def solves_ac(solution: Solution) -> bool:
    return solution.mismatch < AC_TOLERANCE * fitted_grid(solution.network).unit


def compare(*solutions: Solution) -> pd.DataFrame:
    """Solutions side by side, a column each, to six decimals. Differences are from the first."""
    if len(solutions) < 2:
        raise ValueError("compare needs two solutions or more")
    first = solutions[0]
    columns: dict[str, dict[str, float]] = {}
    for solution in solutions:
        if set(solution.buses.index) != set(first.buses.index):
            raise ValueError(
                f"{first.network.name} and {solution.network.name} have different buses in service"
            )
        apart = (solution.buses[["vm_pu", "va_deg", "pg_mw", "price_p"]] - first.buses).abs().max()
        label = solution.label
        columns[f"{label} ({len(columns) + 1})" if label in columns else label] = {
            "cost ($/h)": solution.cost,
            "cost difference (%)": 100 * (solution.cost / first.cost - 1) if first.cost else math.nan,
            "losses (MW)": solution.loss_mw,
            "largest voltage difference (p.u.)": apart["vm_pu"],
            "largest angle difference (°)": apart["va_deg"],
            "largest generation difference (MW)": apart["pg_mw"],
            "largest price difference ($/MWh)": apart["price_p"],
            "active gap (p.u.)": solution.gap_p,
            "reactive gap (p.u.)": solution.gap_q,
            "AC mismatch (p.u.)": solution.mismatch,
        }
    # Rounded, or one gap of 1e-12 would put the whole column in scientific notation.
    return pd.DataFrame(columns).round(6) + 0
