"""Solve a cone program so that its optimum can be trusted, whatever the sizes of its numbers."""

from typing import Any

import numpy as np
from scipy import sparse

from .base import Outcome
from .cone_solvers import Point, Program, call

# Rounding can stall a solver just short of its default duality gap of 1e-8. Later attempts take another
# path, and ask for 1e-6, which is still far finer than any cost is known.
_WIDER_GAP = {"tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6}
ATTEMPTS: dict[str, list[dict[str, Any]]] = {
    "clarabel": [
        {},
        {"equilibrate_enable": False},
        _WIDER_GAP,
        _WIDER_GAP | {"tol_feas": 1e-7, "max_step_fraction": 0.9},
    ],
    "ecos": [{"max_iters": 200}, {"max_iters": 200, "feastol": 3e-7, "abstol": 1e-6, "reltol": 1e-6}],
    "scs": [{"eps_abs": 1e-8, "eps_rel": 1e-8, "max_iters": 500_000}],
}
_FINER = {
    "clarabel": dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], 1e-11)
    | {"iterative_refinement_enable": True},
    "ecos": dict.fromkeys(["abstol", "reltol", "feastol"], 1e-11),
    "scs": {"eps_abs": 1e-10, "eps_rel": 1e-10, "max_iters": 50_000},
}
#: The largest relative gap, between the objective and its verified bound, that counts as optimal.
ACCURACY = 1e-5
# A solver's tolerances are relative to its largest number. So a limit that lies further than this from the
# origin is left out, and is put back only if the answer breaks it.
_FAR = 1e3
# A relaxation may waste power in a current far larger than any real one. Where a variable passes this
# size, a solver can stop well short of the optimum and report a small gap.
_LARGE = 100
_MOST_RESCALINGS = 3


def solve(solver: str, program: Program, settings: dict[str, Any], scale: float, constant: float) -> Point:
    """The outcome's bound is on ``scale·(objective + constant)``."""
    outcome, x, z = _verified(solver, program, settings, scale, constant)
    scaled, at, duals, rescalings = program, x, z, 0
    while outcome.status in ("optimal", "inaccurate") and _needs_rescaling(scaled, at, duals):
        if (rescalings := rescalings + 1) > _MOST_RESCALINGS:
            return Outcome("inaccurate", "its answer grows with each rescaling"), x, z
        scaled, rows, columns = _scaled_to(program, x)
        outcome, at, duals = _verified(solver, scaled, settings, scale, constant)
        x, z = columns * at, rows.T @ duals
        if outcome.status in ("infeasible", "unbounded"):  # That contradicts the first solve.
            return outcome._replace(status="inaccurate"), x, z
    return outcome, x, z


def _needs_rescaling(program: Program, x: np.ndarray, z: np.ndarray) -> bool:
    """A large variable may be many times larger at the optimum, so here its residual counts by its square."""
    if not (large := abs(x) > _LARGE).any():
        return False
    objective = _objective_and_gap(program, x, z)[0]
    return abs(_dual_residual(program, x, z)[large]) @ x[large] ** 2 > ACCURACY / 10 * max(1, abs(objective))


def _scaled_to(program: Program, x: np.ndarray) -> tuple[Program, Any, np.ndarray]:
    """The same program, in which no variable or side is above 1 at ``x``; and the factors that make it so."""
    P, c, A, b, *_ = program
    (first, last), slack, columns = program.cone_ends, b - A @ x, np.maximum(abs(x), 1)
    # The sides of each cone, written as u·v ≥ |t|².
    u, v = np.maximum([slack[first] + slack[last], slack[first] - slack[last]], 1)
    linear, diagonal = program.zero + program.nonnegative, np.ones(len(b))
    # Each linear row keeps the total size of its coefficients.
    before, after = abs(A) @ np.ones(len(x)), abs(A) @ columns
    np.divide(before, after, out=diagonal, where=(np.arange(len(b)) < linear) & (after > 0))
    # Dividing the sides by u and v, and t by the root of their product, leaves a cone as it is.
    inside = np.repeat((u * v) ** -0.5, program.second_order)
    diagonal[linear : linear + len(inside)] = inside
    diagonal[first] = diagonal[last] = (1 / u + 1 / v) / 2
    across = sparse.csr_array(((1 / u - 1 / v) / 2, (first, last)), (len(b), len(b)))
    rows, D = sparse.diags_array(diagonal) + across + across.T, sparse.diags_array(columns)
    P, A = (sparse.csc_matrix(matrix).sorted_indices() for matrix in (D @ P @ D, rows @ A @ D))
    return program._replace(P=P, c=c * columns, A=A, b=rows @ b), rows, columns


def _verified(
    solver: str, program: Program, settings: dict[str, Any], scale: float, constant: float
) -> Point:
    outcome, x, z = _without_far_limits(solver, program, settings)
    # A semidefinite program often stalls short of the solver's tolerance, but within ACCURACY.
    if not (outcome.status == "optimal" or (outcome.status == "inaccurate" and program.semidefinite)):
        return outcome, x, z
    objective, gap = _objective_and_gap(program, x, z)
    # The solver's tolerances are too coarse for an objective that is small beside the other numbers.
    if outcome.status == "optimal" and gap > ACCURACY / 3 * max(abs(objective + constant), 1e-4):
        finer, *point = _without_far_limits(solver, program, settings | _FINER[solver])
        if finer.status in ("optimal", "inaccurate") and _objective_and_gap(program, *point)[1] < gap:
            (x, z), (objective, gap) = point, _objective_and_gap(program, *point)
    if not gap <= ACCURACY * max(1, abs(objective)):
        return Outcome("inaccurate", f"its duality gap is {gap / max(1, abs(objective)):.0e}"), x, z
    return Outcome("optimal", outcome.message, float(scale * (objective - gap + constant))), x, z


def _objective_and_gap(program: Program, x: np.ndarray, z: np.ndarray) -> tuple[float, float]:
    """The dual objective is a bound only if the dual equations hold, so their residual adds to the gap."""
    curved, linear = x @ (program.P @ x), program.c @ x
    gap = abs(linear + curved + program.b @ z) + abs(_dual_residual(program, x, z)) @ abs(x)
    return linear + curved / 2, gap


def _dual_residual(program: Program, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    P, c, A, *_ = program
    columns = np.repeat(np.arange(len(x)), np.diff(A.indptr))
    return P @ x + c + np.bincount(columns, A.data * z[A.indices], len(x))


def _without_far_limits(solver: str, program: Program, settings: dict[str, Any]) -> Point:
    _, _, A, b, zero, nonnegative, *_ = program
    far = b > _FAR * np.bincount(A.indices, abs(A.data), len(b))
    far[:zero] = far[zero + nonnegative :] = False
    outcome, x, z = _without(far, solver, program, settings)
    while far.any() and outcome.status == "optimal" and (broken := far & (A @ x > b)).any():
        far &= ~broken
        outcome, x, z = _without(far, solver, program, settings)
    if outcome.status == "unbounded" and far.any():
        outcome, x, z = _without(far & False, solver, program, settings)
        if outcome.status == "infeasible":  # The very large limits have misled the solver.
            outcome = Outcome("stopped", "unbounded without its largest limits, and no answer with them")
    return outcome, x, z


def _without(rows: np.ndarray, solver: str, program: Program, settings: dict[str, Any]) -> Point:
    kept, duals = np.flatnonzero(~rows), np.zeros(len(rows))
    if rows.any():
        nonnegative = program.nonnegative - int(rows.sum())
        program = program._replace(A=program.A[kept], b=program.b[kept], nonnegative=nonnegative)
    outcome, x, duals[kept] = call(solver, program, settings)
    return outcome, x, duals
