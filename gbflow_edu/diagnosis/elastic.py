"""The elastic model: each limit may be broken at a price, and its optimum shows which must be."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..backends import Backend
from ..equations import AtMost, Bounds, Equal, Relation, RotatedCone
from ..models.formulation import Formulation
from ..models.options import Options
from ..network.grid import Grid
from ..solving.attempts import verdict

_NEGLIGIBLE = 1e-6
# What it costs to break each kind of limit. Power from nowhere comes last, as the least useful reason.
_WEIGHTS = {
    "rating": 1,
    "v": 10,
    "V": 5,
    "theta_l": 10,
    "qg": 20,
    "smax": 50,
    "pg": 100,
    "MVAr": 1000,
    "MW": 1000,
}


def least_broken(grid: Grid, options: Options, names: Mapping[int, str]) -> list[str] | None:
    """The limits that must be broken, in words. None if even the elastic model cannot be solved."""
    broken = _softened(grid, options.plain(), set(_WEIGHTS))
    if broken and len({limit for limit, *_ in broken}) > 1:
        # One kind of limit is easier to understand than a mixture, if it is enough by itself.
        broken = _softened(grid, options.plain(), {broken[0][0]}) or broken
    return None if broken is None else list(dict.fromkeys(_describe(grid, names, *each) for each in broken))


def _softened(grid: Grid, options: Options, soft: set[str]) -> list[tuple[str, str, int, float]] | None:
    """Each broken limit's kind, side, element and amount, the worst first."""
    elastic: Any = _Elastic(solver := options.backend(), soft)
    elastic.relax(options.kind(grid, options, elastic))
    if verdict(solver) != "optimal":
        return None
    values = solver.values()
    found = [
        (limit, side, label, amount)
        for slack, (limit, side, labels) in elastic.slacks.items()
        for label, amount in zip(labels, values[slack], strict=True)
        if amount > _NEGLIGIBLE
    ]
    return sorted(found, key=lambda each: -each[3] * _WEIGHTS[each[0]])


def _describe(grid: Grid, names: Mapping[int, str], limit: str, side: str, label: int, amount: float) -> str:
    low, power = side == "lower", f"{amount * grid.base:,.3g}"
    if limit in ("v", "V"):
        bound = (grid.vmin if low else grid.vmax)[grid.bus["label"] == label][0]
        shown = f"{bound:.2f}" if round(bound, 2) == bound else f"{bound:g}"
        return f"bus {label} cannot {'reach' if low else 'stay below'} {shown} p.u."
    generator = names.get(label, f"generator {label}")
    if limit == "smax":
        return f"{generator} cannot stay within its smax_mva"
    if limit in ("pg", "qg"):
        beyond = "below its minimum" if low else "above its maximum"
        return f"{generator} would need to run {power} {'MW' if limit == 'pg' else 'MVAr'} {beyond}"
    if limit in ("MW", "MVAr"):
        return f"bus {label} is {power} {limit} {'short' if low else 'over'}"
    row = int(np.flatnonzero(grid.branch["label"] == label)[0])
    kept = f"its rating of {grid.branch['rate_mva'][row]:g} MVA" if limit == "rating" else "its angle limits"
    return f"{grid.describe_branch(row)} cannot stay within {kept}"


class _Elastic:
    """Passes a model on to a solver, with a slack on each limit."""

    defined = Backend.defined

    def __init__(self, solver: Backend, soft: set[str]) -> None:
        self.solver, self._soft = solver, soft
        self.slacks: dict[str, tuple[str, str, np.ndarray]] = {}
        self._stated: dict[str, tuple[np.ndarray, Relation]] = {}
        self._cost: Any = 0

    def relax(self, formulation: Formulation) -> None:
        for name, unit in zip(formulation.balances, ("MW", "MVAr"), strict=False):
            labels, (left, right, *_) = self._stated[name]
            short, over = (self._slack(unit, side, labels) for side in ("lower", "upper"))
            self.solver.require(name, labels, Equal(left + short, right + over))
        limits = formulation.limits
        for name in filter(self._stated.__contains__, limits):
            labels, relation = self._stated[name]
            slack = self._slack(limits[name], "upper", labels)
            if isinstance(relation, RotatedCone):
                self.solver.require(name, labels, relation._replace(x=relation.x + slack))
            else:
                self.solver.require(name, labels, AtMost(relation.left, relation.right + slack))
        self.solver.minimise(self._cost, 1)

    def _slack(self, limit: str, side: str, labels: np.ndarray, weight: Any = 1) -> Any:
        if limit not in self._soft:
            return 0
        name = f"slack{len(self.slacks)}"
        self.slacks[name] = (limit, side, labels)
        slack = self.solver.variable(name, labels, Bounds(0, np.inf), 0)
        self._cost = self._cost + _WEIGHTS[limit] * self.solver.total(weight * slack)
        return slack

    def variable(self, name: str, labels: np.ndarray, bounds: Bounds, start: Any, scale: Any = 1) -> Any:
        if name not in self._soft:
            return self.solver.variable(name, labels, bounds, start, scale)
        outer = {"v": (0.3, 2), "V": (0.09, 4), "theta_l": (-np.pi / 2, np.pi / 2)}.get(
            name, (-np.inf, np.inf)
        )
        outer = Bounds(np.minimum(outer[0], bounds.lower), np.maximum(outer[1], bounds.upper))
        vector = self.solver.variable(name, labels, outer, start, scale)
        for side, sign, bound, wide in zip(Bounds._fields, (-1, 1), bounds, outer, strict=True):
            if (rows := np.flatnonzero(bound != wide)).size:
                # A value that is held fixed, such as a feeder's source voltage, is the last to be blamed.
                weight = np.where(bounds.lower == bounds.upper, 100, 1)[rows]
                slack = self._slack(name, side, labels[rows], weight)
                excess = sign * (vector[rows] - bound[rows])
                self.solver.require(f"{name}_{side}", labels[rows], AtMost(excess, slack))
        return vector

    def require(self, name: str, labels: np.ndarray, relation: Relation | None) -> None:
        if relation is not None:
            self._stated[name] = (labels, relation)
        self.solver.require(name, labels, relation)

    def minimise(self, objective: Any, scale: float) -> None:
        """Only the slacks count."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self.solver, name)
