"""Say in which period a day fails, and whether power or stored energy is what it lacks."""

from bisect import bisect_left
from dataclasses import replace

from ..backends import Outcome
from ..errors import Infeasible, SolveError
from ..models.day import Day
from ..models.options import Options
from ..models.scaling import fitted_grid
from ..solving.attempts import run, verdict
from ..solving.failure import Failure
from .extremes import likely_cause
from .networks import BY_RELAXATION, EDITS, explain_network


def explain_day(failure: Failure, day: Day) -> SolveError:
    options, is_infeasible, basis = failure.options, failure.outcome.status == "infeasible", ""
    if failure.edited and not is_infeasible:
        return failure.unsolved(likely_cause(day.grids))
    if failure.edited and not _fails(day, options):
        return failure.infeasible([EDITS])
    for period in range(len(day.grids)):
        if error := _alone(day, period, options, helped=True):
            even = ", even with the batteries at full power" * bool(day.batteries)
            return failure.infeasible(list(error.reasons), error.basis, f" in period {period}{even}")
    if options.is_standard and not options.kind.convex and _fails(day, options.plain(model="relaxed")):
        options, basis = options.plain(model="relaxed"), BY_RELAXATION
    elif not is_infeasible or not day.batteries:
        return failure.unsolved(likely_cause(day.grids))

    # Each period can be run by itself, so the fault is in the energy. A longer day can only be harder.
    count = len(day.grids)
    failing = bisect_left(
        range(count),
        True,
        key=lambda last: _fails(replace(day, grids=day.grids[: last + 1], refill=False), options),
    )
    if failing < count:
        reasons, needing = ["the batteries run out of energy, or of room for it"], [failing]
    else:
        reasons, needing = ["the batteries cannot end the day as full as they began it"], list(range(count))
    for period in needing:
        if error := _alone(day, period, options, helped=False):
            reasons += [f"without them, in period {period}, {reason}" for reason in error.reasons[:1]]
            break
    return failure.infeasible(reasons, basis, f" in period {min(failing, count - 1)}")


def _alone(day: Day, period: int, options: Options, helped: bool) -> Infeasible | None:
    """Why one period cannot be run by itself, or None if it can."""
    network, names = day.grids[period].network, {}
    for battery in day.batteries if helped else ():
        limits = {"pmin_mw": -battery.power_mw, "pmax_mw": battery.power_mw, "qmin_mvar": 0, "qmax_mvar": 0}
        network = network.add_generator(battery.bus, cost=(0, 0), **limits)
        names[len(network.generators)] = f"the battery at bus {battery.bus}"
    grid = fitted_grid(network)
    options.kind(grid, options, solver := options.backend())
    outcome = run(solver, options.kind, grid, options)
    if not isinstance(outcome, Outcome):
        return None
    error = explain_network(Failure(grid, options, outcome, False), names)
    return error if isinstance(error, Infeasible) else None


def _fails(day: Day, options: Options) -> bool:
    plain = options.plain()
    replace(day, shut=(False, False)).state(day.whole, plain, solver := plain.backend())
    return verdict(solver) == "infeasible"
