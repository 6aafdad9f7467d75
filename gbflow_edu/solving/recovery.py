"""From a convex model to an AC solution, by a short sequence of cone programs."""

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import equations as eq
from ..backends import Backend, Outcome, Solver
from ..errors import Infeasible, SolveError, require_choice
from ..formats import KNOWN, RELAXED
from ..models.branchflow import Approximate, BranchFlow, Relaxed
from ..models.data import warn_of_departures
from ..models.options import CONIC_SOLVERS, Options
from ..models.scaling import fitted_grid, units
from ..network import Network, require_network
from ..network.grid import Grid
from ..text import counted
from .attempts import run, verdict
from .failure import Failure
from .prepared import Problem, stated_by
from .solution import AC_TOLERANCE, Solution

_FIRST_WEIGHT = 0.01  # of the mean price
_GROWTH = 4
_HEAVIEST = 1e4
_PATIENCE = 6  # rounds
_SPREAD = 1.5
_FIRST_ANGLE_WEIGHT = 1.0
_ANGLE_GROWTH = 3
_SLACK = 1e-6  # power, per unit, above which a cone or an angle is not yet tight


@dataclass
class _Progress:
    """What the rounds so far hand on to the next."""

    last: eq.Branch | None = None
    price: float = 0.0
    #: The charge on each cone's slack, as a share of the price.
    weights: Any = _FIRST_WEIGHT
    #: Likewise on each angle's. None while the linearised angle can be met.
    angle_weights: Any = None


class _Round(Approximate):
    """The relaxation, with the exact angle and the exact current linearised at the last round's flows."""

    def __init__(self, progress: _Progress, grid: Grid, options: Options, backend: Backend) -> None:
        super().__init__(grid, options, backend)
        b, last, size = self.branch, progress.last, np.hypot(grid.R, grid.X)
        angle = eq.linear_angle(b).right if last is None else _tangent_angle(b, last)
        excess = _current(b) if last is None else _current(b) - _tangent_current(b, last)
        charge = progress.weights * size * excess
        self.angle_slack = 0
        if progress.angle_weights is not None:
            bounds = eq.Bounds(0, np.inf)
            ahead, behind = (self.variable(name, self.branches, bounds, 0) for name in ("ahead", "behind"))
            angle, self.angle_slack = angle + size * (ahead - behind), ahead + behind
            charge = charge + progress.angle_weights * self.angle_slack
        self.record("linearised_angle", self.branches, None, eq.Equal(b.theta, angle))
        # The generators' mean slope stands in for the mean price until the first round has found that.
        self.charge = backend.total((progress.price or self.scale) * charge)
        backend.minimise(self.objective + self.charge, self.scale)


def recover(
    network: Network | Problem,
    *,
    limit: str | None = None,
    solver: str | None = None,
    objective: str | None = None,
    max_rounds: int = 30,
) -> Solution:
    """Reach an AC-feasible optimum with a conic solver alone.

    Each round solves the relaxation with the exact angle linearised at the last round's flows, which in
    the first round is (21), and with a charge on each cone's slack that grows where slack remains. The
    result's ``history`` has each round's cost and mismatch, and ``rounds`` each round's solution.

    :param network: a network; or a prepared approximate or relaxed problem, whose added constraints and
        changed objective then hold in every round.
    :param limit: as in ``solve``, like ``solver`` and ``objective``. By default ``"current"``,
        ``"clarabel"`` and ``"cost"``, or else those of the problem.
    :raises SolveError: if it has not converged in ``max_rounds``. The method is local, and may fail.
    """
    if max_rounds < 1:
        raise ValueError(f"max_rounds is {max_rounds}, but must be 1 or more")
    started, rounds, progress = time.perf_counter(), list[Solution](), _Progress()
    given = {"limit": limit, "solver": solver, "objective": objective}
    grid, options, theirs = _read(network, {name: v for name, v in given.items() if v is not None})
    kind, name = partial(_Round, progress), grid.network.name
    while len(rounds) < max_rounds:
        result = run(_state(kind, grid, options, theirs), kind, grid, options)
        if isinstance(result, Outcome):
            if progress.angle_weights is not None:
                raise SolveError(f"{name}: recovery failed in round {len(rounds) + 1} ({result.message})")
            # A round's model is not a relaxation of the network, so its verdict proves nothing.
            _raise_if_unsolvable(grid, replace(options, model="relaxed"), theirs)
            progress.angle_weights = _FIRST_ANGLE_WEIGHT
            continue
        solution, solved = result.solution(started), result.solved
        assert isinstance(solved, _Round)
        rounds.append(replace(solution, model="recovered"))
        if solution.mismatch < AC_TOLERANCE * grid.unit:
            return replace(rounds[-1], history=_history(rounds), rounds=tuple(rounds))
        _advance(progress, solved, solution, len(rounds))
    raise SolveError(
        f"{name}: recovery did not converge in {counted(max_rounds, 'round')} "
        f"(mismatch {rounds[-1].mismatch:.1e} p.u.); raise max_rounds, or use model='exact'"
    )


def _advance(progress: _Progress, solved: _Round, solution: Solution, done: int) -> None:
    progress.last = b = solved.branch
    progress.price = progress.price or abs(solution.buses["price_p"].to_numpy()).mean() * solved.grid.base
    slack = np.hypot(b.R, b.X) * (_current(b) - eq.series_current_squared(b))
    weights = progress.weights * np.where(slack > _SLACK, _GROWTH, 1)
    if done >= _PATIENCE and (slack > _SLACK).any():
        # Slack that lasts so long moves from branch to branch, so the lowest charges rise too.
        weights = np.maximum(weights, _SPREAD * weights.min())
    # Without a ceiling, the charges would come to outweigh the cost, and the solver would fail.
    progress.weights = np.minimum(weights, _HEAVIEST)
    if progress.angle_weights is not None:
        growth = np.where(solved.angle_slack > _SLACK, _ANGLE_GROWTH, 1)
        progress.angle_weights = np.minimum(progress.angle_weights * growth, _HEAVIEST)


def _read(start: Network | Problem, chosen: dict[str, Any]) -> tuple[Grid, Options, Any]:
    """The grid, the options of a round, and the backend that holds a user's model, if there is one."""
    if not isinstance(start, Problem):
        require_choice("solver", chosen.setdefault("solver", "clarabel"), CONIC_SOLVERS)
        warn_of_departures(grid := fitted_grid(require_network(start)))
        return grid, Options("approximate", RELAXED, **chosen), None
    stated = stated_by(start)
    first = stated.options
    if stated.weights is not None:
        raise ValueError("recover takes one period, not a problem of many: use schedule(model='exact')")
    if first.kind not in (Approximate, Relaxed) or first.solver_name not in CONIC_SOLVERS:
        raise ValueError("recover takes a problem prepared as 'approximate' or 'relaxed', for a conic solver")
    if first.penalty:
        raise ValueError("recover sets its own charges on the losses: prepare the problem without a penalty")
    if chosen.get("objective", first.objective) != first.objective:
        raise ValueError(f"this problem was prepared with objective={first.objective!r}: prepare it anew")
    require_choice("solver", chosen.setdefault("solver", first.solver_name), CONIC_SOLVERS)
    assert isinstance(stated, BranchFlow)
    row = (*RELAXED, *(equation for equation in stated.row if equation not in KNOWN))
    options = replace(first, model="approximate", format=row, as_printed=False, **chosen)
    return stated.grid, options, stated.backend if stated.backend.is_open else None


def _state(kind: Any, grid: Grid, options: Options, theirs: Any) -> Solver:
    solver: Any = options.backend(None if theirs is None else units(grid), reduced=kind is not Relaxed)
    if theirs is None:
        kind(grid, options, solver)
        return solver
    # Stated on the very variables of the user's model, it can take their constraints as they are.
    solver.leaves.update(theirs.leaves)
    stated = kind(grid, options, solver)
    for name, constraint in theirs.own.items():
        if theirs.model.constraints.get(name) is not constraint:
            raise ValueError(f"recover takes added constraints, but {name!r} has been removed or replaced")
    if theirs.has_integers():
        raise ValueError("recover takes no integer variables: fix them at their values first")
    solver.model.constraints |= theirs.added()
    solver.model.objective = theirs.model.objective + (stated.charge.expression if kind is not Relaxed else 0)
    return solver


def _raise_if_unsolvable(grid: Grid, relaxed: Options, theirs: Any) -> None:
    solver = _state(Relaxed, grid, relaxed, theirs)
    if (status := verdict(solver)) != "optimal":
        standard = replace(relaxed, format=1) if relaxed.row == RELAXED else relaxed
        error = Failure(grid, standard, Outcome(status, ""), solver.is_edited()).error()
        if isinstance(error, Infeasible):
            raise error


def _history(rounds: list[Solution]) -> pd.DataFrame:
    columns = {name: [getattr(r, name) for r in rounds] for name in ("cost", "mismatch", "gap_p", "gap_q")}
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(rounds) + 1, name="round"))


def _current(b: eq.Branch) -> Any:
    """The squared current w, from po = Rw and qo = Xw, of which one may say nothing."""
    return (b.R * b.po + b.X * b.qo) / np.maximum(b.R**2 + b.X**2, 1e-300)


def _tangent_current(b: eq.Branch, at: eq.Branch) -> Any:
    """(p² + q²)/Vs to first order about ``at``."""
    return (2 * at.p * b.p + 2 * at.q * b.q - eq.series_current_squared(at) * b.Vs) / at.Vs


def _tangent_angle(b: eq.Branch, at: eq.Branch) -> Any:
    """atan2(y, x) to first order about ``at``, with y from (11) and x from (12)."""
    (x, y), (x0, y0) = ((e.Vs - eq.in_phase_drop(e), eq.quadrature_drop(e)) for e in (b, at))
    return eq.exact_angle(at) + (x0 * y - y0 * x) / (x0**2 + y0**2)
