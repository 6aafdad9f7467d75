"""What every backend offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..equations import AtMost, Bounds, Equal, Relation, RotatedCone, Semidefinite

Constraint = Relation | Semidefinite

# A residual in a voltage equation becomes a power mismatch 1/|Z| times as large, hence the tight tolerance.
# Where rounding keeps the first attempt from meeting it, the second takes a different path.
IPOPT_ATTEMPTS: Sequence[dict[str, Any]] = [
    {"max_iter": 500, "constr_viol_tol": 1e-9},
    {"max_iter": 1000, "constr_viol_tol": 1e-8, "tol": 1e-7, "mu_strategy": "adaptive"},
]


class Outcome(NamedTuple):
    status: str  # "optimal", "inaccurate", "stopped", "unbounded" or "infeasible"
    message: str  # in the solver's own words
    bound: float | None = None  # no feasible point has a lower objective, if the solver proves that
    integer: bool = False  # whether it comes from a search over integers, which may have been stopped early


class Additions(NamedTuple):
    """What a user has added to an open model, at the solution."""

    objective: float  # their objective less the library's
    values: dict[str, Any]  # of their variables
    prices: dict[str, Any]  # of their constraints


#: Where a period lies in a day's model: for each variable, the period's own labels and its positions.
Layout = dict[str, tuple[np.ndarray, np.ndarray]]


class Backend(ABC):
    """Its vectors do elementwise arithmetic with each other and with arrays, and take an array as index."""

    #: What a student may extend, where the solver has such a thing.
    model: Any = None
    #: Whether a user will hold ``model``. It then has variables that only their constraints need.
    is_open = False
    #: Whether this is a first pass, with faster settings and without limits that seldom bind. Its answer is
    #: checked against the whole model like any other, and where it fails the whole model is solved.
    reduced = False

    @abstractmethod
    def variable(self, name: str, labels: np.ndarray, bounds: Bounds, start: Any, scale: Any = 1) -> Any:
        """``scale`` is the variable's natural size, for solvers that need telling."""

    def defined(self, name: str, labels: np.ndarray, bounds: Bounds, value: Any) -> Any:
        """A variable that a constraint is about to tie to ``value``. A reduced model does without it."""
        return self.variable(name, labels, bounds, np.clip(0, *bounds))

    def parameter(self, name: str, labels: np.ndarray, value: np.ndarray, nonnegative: bool = False) -> Any:
        """Data that a ``Reusable`` solver may be given anew."""
        return value

    @abstractmethod
    def require(self, name: str, labels: np.ndarray, relation: Constraint | None) -> None:
        """State a constraint in place of any of the same name. None withdraws it."""

    @abstractmethod
    def minimise(self, objective: Any, scale: float) -> None: ...

    def total(self, vector: Any) -> Any:
        return np.sum(vector)

    def product(self, matrix: Any, vector: Any) -> Any:
        return matrix @ vector

    def sin_cos(self, angle: Any) -> tuple[Any, Any]:
        return np.sin(angle), np.cos(angle)

    def edits(self) -> tuple[list[str], dict[str, int], bool]:
        """A user's variables; how many constraints they put under each name, 0 if they removed it; and
        whether they changed the objective."""
        return [], {}, False

    def present(self, **names: Any) -> None:  # noqa: B027
        """Give an open model further names, if it has a use for them."""


class Solver(Backend):
    #: Settings to try in turn, until one gives a clear verdict.
    attempts = IPOPT_ATTEMPTS
    #: The size of the objective's slopes, by which the solver divides it.
    scale = 1.0
    #: For a search over integers: its time limit in seconds, and what to call as it goes.
    search: tuple[float | None, Callable[[float, float], None] | None] = None, None

    @abstractmethod
    def solve(self, settings: dict[str, Any]) -> Outcome: ...

    @abstractmethod
    def values(self) -> dict[str, np.ndarray]: ...

    @abstractmethod
    def sensitivity(self, name: str) -> np.ndarray:
        """How fast the optimum rises with the right side of an equality."""

    def is_edited(self) -> bool:
        """Whether a user has changed the constraints of ``model``."""
        return bool(self.edits()[1])

    def violations(self) -> dict[str, float]:
        """By how much the solution breaks each constraint of an edited ``model``."""
        return {}

    def additions(self) -> Additions:
        return Additions(0.0, {}, {})


class Reusable(Solver):
    """A solver whose model takes new data, because it is slow to build or a user has added to it."""

    @abstractmethod
    def set_parameter(self, name: str, value: np.ndarray) -> None: ...

    @abstractmethod
    def set_bounds(self, name: str, bounds: Bounds, start: Any) -> None: ...

    def divide(self, layouts: list[Layout], objective: Callable[[int], Any]) -> None:
        """Give an open model its ``periods``. ``objective(t)`` is a period's own, per hour."""
        raise NotImplementedError


def sides(relation: Any) -> tuple[Any, Any, bool]:
    """Left side, right side, and whether they are equal. A cone becomes a smooth convex inequality."""
    if isinstance(relation, RotatedCone):
        first, *rest = (term**2 for term in relation.terms)
        return sum(rest, first) / relation.y, relation.x, False
    return relation.left, relation.right, isinstance(relation, Equal)


def second_order(cone: RotatedCone) -> list[Any]:
    """x·y ≥ |t|² as the ordinary cone x + y ≥ |(2t, x − y)|."""
    return [cone.x + cone.y, *(2 * term for term in cone.terms), cone.x - cone.y]


def as_constraints(vector: Any, size: int, bounds: Bounds) -> Iterator[tuple[str, Relation | None]]:
    """A variable's bounds for a conic solver, which knows only constraints."""
    lower, upper = (np.full(size, bound, float) for bound in bounds)
    fixed = lower == upper
    rows = np.flatnonzero(fixed)
    yield "fixed", Equal(vector[rows], lower[rows]) if rows.size else None
    rows = np.flatnonzero(np.isfinite(lower) & ~fixed)
    yield "min", AtMost(lower[rows], vector[rows]) if rows.size else None
    rows = np.flatnonzero(np.isfinite(upper) & ~fixed)
    yield "max", AtMost(vector[rows], upper[rows]) if rows.size else None


def triangle(size: int) -> np.ndarray:
    """For each entry of a symmetric matrix, its place among the ``entries`` of a ``Semidefinite``."""
    row, column = np.indices((size, size))
    low, high = np.minimum(row, column), np.maximum(row, column)
    return high * (high + 1) // 2 + low
