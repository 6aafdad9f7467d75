"""Clarabel, ECOS and SCS: how each is called on a cone program, and how its optimum is verified."""

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .base import Outcome, triangle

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
_CLARABEL = {
    "Solved": "optimal",
    "AlmostSolved": "inaccurate",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
}
_ECOS = {0: "optimal", 10: "inaccurate", 1: "infeasible", 2: "unbounded", -4: "interrupted"}
_SCS = {1: "optimal", 2: "inaccurate", -2: "infeasible", -1: "unbounded", -5: "interrupted"}


class Program(NamedTuple):
    """Minimise ``½x·Px + c·x``, with ``b − Ax`` in the cones, which take its rows in this order."""

    P: sparse.csc_matrix
    c: np.ndarray
    A: sparse.csc_matrix
    b: np.ndarray
    zero: int
    nonnegative: int
    second_order: Sequence[int]
    semidefinite: Sequence[int]
    exponential: int = 0
    power: Sequence[float] = ()


Answer = tuple[Outcome, np.ndarray, np.ndarray]  # with the variables and the duals


def require_installed(solver: str) -> None:
    if find_spec(solver) is None:
        raise ValueError(
            f"{solver.upper()} is not installed (some systems have no wheel of it): use clarabel"
        )


def solve(solver: str, program: Program, settings: dict[str, Any], scale: float, constant: float) -> Answer:
    """The outcome's bound is on ``scale·(objective + constant)``."""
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
    P, c, A, b, *_ = program
    Px, columns = P @ x, np.repeat(np.arange(len(x)), np.diff(A.indptr))
    residual = Px + c + np.bincount(columns, A.data * z[A.indices], len(x))
    return c @ x + x @ Px / 2, abs(c @ x + x @ Px + b @ z) + abs(residual) @ abs(x)


def _without_far_limits(solver: str, program: Program, settings: dict[str, Any]) -> Answer:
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


def _without(rows: np.ndarray, solver: str, program: Program, settings: dict[str, Any]) -> Answer:
    kept, duals = np.flatnonzero(~rows), np.zeros(len(rows))
    if rows.any():
        nonnegative = program.nonnegative - int(rows.sum())
        program = program._replace(A=program.A[kept], b=program.b[kept], nonnegative=nonnegative)
    outcome, x, duals[kept] = {"clarabel": _clarabel, "ecos": _ecos, "scs": _scs}[solver](program, settings)
    if outcome.status == "interrupted":  # ECOS and SCS catch Ctrl-C themselves.
        raise KeyboardInterrupt
    return outcome._replace(message=outcome.message.strip().lower()), np.asarray(x), duals


def _clarabel(program: Program, settings: dict[str, Any]) -> Answer:
    import clarabel

    chosen = clarabel.DefaultSettings()
    for name, value in {"verbose": False, **settings}.items():
        setattr(chosen, name, value)
    cones = [clarabel.ZeroConeT(program.zero), clarabel.NonnegativeConeT(program.nonnegative)]
    for size, run in groupby(program.second_order):
        cones += [clarabel.SecondOrderConeT(size)] * len(list(run))
    cones += map(clarabel.PSDTriangleConeT, program.semidefinite)
    cones += [*[clarabel.ExponentialConeT()] * program.exponential, *map(clarabel.PowerConeT, program.power)]
    record = clarabel.DefaultSolver(*program[:4], cones, chosen).solve()
    said = "".join(f" {letter}" if letter.isupper() else letter for letter in str(record.status))
    return Outcome(_CLARABEL.get(str(record.status), "stopped"), said), record.x, record.z


def _ecos(program: Program, settings: dict[str, Any]) -> Answer:
    import ecos

    _, c, A, b, zero, nonnegative, sizes, semidefinite, exponential, power = program
    if semidefinite or power:
        raise ValueError("ECOS cannot take a semidefinite or a power cone: use clarabel or scs")
    rows = np.arange(zero, len(b))
    if exponential:  # ECOS has their last two entries the other way round.
        rows[-3 * exponential :] += np.tile([0, 1, -1], exponential)
    cones = {"l": nonnegative, "q": list(sizes), "e": exponential}
    record = ecos.solve(c, A[rows], b[rows], cones, A[:zero], b[:zero], verbose=False, **settings)
    outcome = Outcome(_ECOS.get(record["info"]["exitFlag"], "stopped"), record["info"]["infostring"])
    return outcome, record["x"], np.append(record["y"], record["z"][rows - zero])


def _scs(program: Program, settings: dict[str, Any]) -> Answer:
    import scs

    rows, first = np.arange(len(program.b)), program.zero + program.nonnegative + sum(program.second_order)
    for size in program.semidefinite:  # SCS reads a matrix's upper triangle by rows.
        order = first + triangle(size)[np.triu_indices(size)]
        rows[first : first + len(order)] = order
        first += len(order)
    data = {"P": program.P, "c": program.c, "A": program.A[rows], "b": program.b[rows]}
    cones = {
        key: size for key, size in zip(("z", "l", "q", "s", "ep", "p"), program[4:], strict=True) if size
    }
    record = scs.solve(data, cones, verbose=False, **settings)
    outcome = Outcome(_SCS.get(record["info"]["status_val"], "stopped"), record["info"]["status"])
    return outcome, record["x"], record["y"][np.argsort(rows)]
