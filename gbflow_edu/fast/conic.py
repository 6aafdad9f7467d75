"""The equations turned straight into a conic solver's matrices, which is far quicker than through CVXPY."""

from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..backends import cones
from ..backends.base import Constraint, Outcome, Solver, as_constraints, second_order, triangle
from ..backends.cone_solvers import Program, require_installed
from ..equations import Bounds, Equal, RotatedCone, Semidefinite
from .affine import Affine

_ZERO, _NONNEGATIVE, _SECOND_ORDER, _SEMIDEFINITE = range(4)
_FIRST_PASS = {"clarabel": {"iterative_refinement_enable": False, "direct_solve_method": "qdldl"}}


class _Block(NamedTuple):
    """Rows that must lie in cones of one kind, and the cones' sizes."""

    kind: int
    rows: Affine
    sizes: list[int]


class Conic(Solver):
    def __init__(self, solver: str, reduced: bool) -> None:
        require_installed(solver)
        import_module(solver)
        self._solver, self.attempts = solver, cones.ATTEMPTS[solver]
        if reduced and solver in _FIRST_PASS:
            self.reduced, self.attempts = True, [self.attempts[0] | _FIRST_PASS[solver]]
        self._size = 0
        self._variables: dict[str, Affine] = {}
        self._blocks: dict[str, _Block] = {}

    def variable(self, name: str, labels: np.ndarray, bounds: Bounds, start: Any, scale: Any = 1) -> Any:
        rows = np.arange(len(labels))
        scaled = Affine(rows, self._size + rows, np.ones(len(rows)), np.zeros(len(rows)))
        self._size += len(rows)
        if np.isfinite(bounds.lower).any() or np.isfinite(bounds.upper).any():
            for side, relation in as_constraints(scaled, len(rows), Bounds(*(b / scale for b in bounds))):
                self.require(f"{name}_{side}", labels, relation)
        self._variables[name] = scaled * scale
        return self._variables[name]

    def require(self, name: str, labels: np.ndarray, relation: Constraint | None) -> None:
        count = len(labels)
        if relation is None:
            self._blocks.pop(name, None)
        elif isinstance(relation, RotatedCone):
            parts = [Affine.of(part, count) for part in second_order(relation)]
            rows = Affine.stacked(parts)
            cone_by_cone = np.arange(len(rows)).reshape(count, -1).T.ravel()
            self._blocks[name] = _Block(
                _SECOND_ORDER, rows.summed(cone_by_cone, len(rows)), [len(parts)] * count
            )
        elif isinstance(relation, Semidefinite):
            # An entry off the diagonal stands for two.
            weights = np.sqrt(np.bincount(triangle(relation.size).ravel()))
            self._blocks[name] = _Block(_SEMIDEFINITE, relation.entries * weights, [relation.size])
        else:
            rows = Affine.of(relation.right - relation.left, count)
            kind = _ZERO if isinstance(relation, Equal) else _NONNEGATIVE
            self._blocks[name] = _Block(kind, rows, [len(rows)])

    def minimise(self, objective: Any, scale: float) -> None:
        goal, self.scale = Affine.of(objective, 1) / scale, scale
        squared = (goal.columns < 0) & (goal.weights != 0)
        if self._solver == "ecos" and squared.any():
            # ECOS takes only a linear objective, so a new variable lies above each square.
            rows = np.arange(squared.sum())
            roots = Affine(rows, ~goal.columns[squared], goal.weights[squared] ** 0.5, np.zeros(len(rows)))
            above = self.variable("squares", rows, Bounds(-np.inf, np.inf), 0)
            self.require("squares", rows, RotatedCone(above, 1, (roots,)))
            goal = Affine(goal.rows, goal.columns, goal.weights * ~squared, goal.constant) + self.total(above)
        self._objective = goal

    def total(self, vector: Any) -> Any:
        return vector.summed(np.zeros(len(vector), int), 1) if isinstance(vector, Affine) else np.sum(vector)

    def product(self, matrix: Any, vector: Any) -> Any:
        if not isinstance(vector, Affine):
            return matrix @ vector
        matrix = matrix.tocsc()
        if (counts := np.diff(matrix.indptr)).size and (counts != 1).any():
            vector = vector[np.repeat(np.arange(len(counts)), counts)]
        return (vector * matrix.data).summed(matrix.indices, matrix.shape[0])

    def solve(self, settings: dict[str, Any]) -> Outcome:
        blocks = sorted(self._blocks.values(), key=lambda block: block.kind)
        rows, goal, size = Affine.stacked([block.rows for block in blocks]), self._objective, self._size
        A = sparse.csc_matrix((-rows.weights, (rows.rows, rows.columns)), (len(rows), size))
        A.eliminate_zeros()
        weights = np.bincount(goal.columns + size, goal.weights, 2 * size).astype(float)
        squares, slopes = weights[:size][::-1], weights[size:]
        squared = np.flatnonzero(squares)
        P = sparse.csc_matrix(
            (2 * squares[squared], squared, np.append(0, (squares != 0).cumsum())), (size, size)
        )
        zero, nonnegative, *sizes = (
            [n for b in blocks if b.kind == kind for n in b.sizes] for kind in range(4)
        )
        program = Program(P, slopes, A, rows.constant, sum(zero), sum(nonnegative), sizes[0], sizes[1])
        outcome, self._x, self._duals = cones.solve(
            self._solver, program, settings, self.scale, goal.constant[0]
        )
        return outcome

    def values(self) -> dict[str, np.ndarray]:
        return {name: v.weights * self._x[v.columns] for name, v in self._variables.items()}

    def sensitivity(self, name: str) -> np.ndarray:
        equalities = {key: len(block.rows) for key, block in self._blocks.items() if block.kind == _ZERO}
        end = np.cumsum(list(equalities.values()))[list(equalities).index(name)]
        return -self.scale * self._duals[end - equalities[name] : end]
