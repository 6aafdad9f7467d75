"""A cone program, and how Clarabel, ECOS and SCS are each called on one."""

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .base import Outcome, triangle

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

    @property
    def cone_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and the last row of each second-order cone."""
        sizes = np.array(self.second_order, int)
        after = self.zero + self.nonnegative + sizes.cumsum()
        return after - sizes, after - 1


Point = tuple[Outcome, np.ndarray, np.ndarray]  # with the variables and the duals


def require_installed(solver: str) -> None:
    if find_spec(solver) is None:
        raise ValueError(
            f"{solver.upper()} is not installed (some systems have no wheel of it): use clarabel"
        )


def call(solver: str, program: Program, settings: dict[str, Any]) -> Point:
    outcome, x, z = {"clarabel": _clarabel, "ecos": _ecos, "scs": _scs}[solver](program, settings)
    if outcome.status == "interrupted":  # ECOS and SCS catch Ctrl-C themselves.
        raise KeyboardInterrupt
    return outcome._replace(message=outcome.message.strip().lower()), np.asarray(x), np.asarray(z)


def _clarabel(program: Program, settings: dict[str, Any]) -> Point:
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


def _ecos(program: Program, settings: dict[str, Any]) -> Point:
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


def _scs(program: Program, settings: dict[str, Any]) -> Point:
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
