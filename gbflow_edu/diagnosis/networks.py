"""Why one network has no answer: a proof that it is infeasible, where one can be found."""

from collections.abc import Mapping

import numpy as np

from ..errors import SolveError
from ..models.options import CONIC_SOLVERS
from ..network.grid import Grid
from ..solving.attempts import verdict
from ..solving.failure import Failure
from .elastic import least_broken
from .extremes import likely_cause

EDITS = "the changes made to the model cannot be met"
BY_RELAXATION = "proved by the convex relaxation"


def explain_network(failure: Failure, names: Mapping[int, str] = {}) -> SolveError:
    """``names`` say what to call some of the generators."""
    grid, options, outcome, edited, _ = failure
    standard, conic = options.is_standard and not edited, options.solver_name in CONIC_SOLVERS

    def reasons() -> list[str] | None:
        return least_broken(grid, options, names)

    def explained(broken: list[str] | None) -> list[str]:
        return [EDITS] if broken == [] and edited else broken or ["no single limit could be blamed"]

    if standard and (short := _shortfalls(grid)):
        return failure.infeasible(short, "proved")
    if conic and outcome.status == "infeasible":
        return failure.infeasible(lambda: explained(reasons()))
    # Just past the edge of what is feasible a conic solver may stall, where the elastic model does not.
    if conic and not edited and (broken := reasons()):
        return failure.infeasible(broken)
    if standard and not options.kind.convex:
        relaxed = options.plain(model="relaxed")
        relaxed.kind(grid, relaxed, solver := relaxed.backend())
        if verdict(solver) == "infeasible":
            return failure.infeasible(lambda: explained(reasons()), BY_RELAXATION)
    if outcome.status == "infeasible" and ((broken := reasons()) != [] or edited):
        return failure.infeasible(explained(broken))
    return failure.unsolved(likely_cause([grid]))


def _shortfalls(grid: Grid) -> list[str]:
    """Islands with more demand than capacity. A proof, unless DC lines or negative losses add power."""
    if len(grid.dc_start) or min(grid.R.min(initial=0), grid.gs.min(), grid.line_shunt("g").min()) < 0:
        return []
    least = np.where(np.isnan(grid.bus["pd_min_mw"]), grid.pd, grid.bus["pd_min_mw"] / grid.base)
    short = np.bincount(grid.island, least - grid.per_bus(grid.at, grid.pmax)) * grid.base
    places = [f" in the island of bus {bus}" * (len(short) > 1) for bus in grid.bus["label"][grid.references]]
    return [
        f"demand exceeds capacity by {mw:,.6g} MW{at}" for mw, at in zip(short, places, strict=True) if mw > 0
    ]
