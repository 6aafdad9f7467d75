"""A power flow from the set points of a network, a solution or a schedule."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ..errors import Infeasible, SolveError, require_choice
from ..network import Network, require_network
from ..network.grid import Grid
from ..solving.solution import Solution
from .newton import run
from .result import PowerFlow

if TYPE_CHECKING:
    from ..solving.day_solution import Schedule


@overload
def power_flow(start: Network | Solution, **options: Any) -> PowerFlow: ...
@overload
def power_flow(start: Schedule, **options: Any) -> tuple[PowerFlow, ...]: ...
def power_flow(  # type: ignore[misc]
    start: Any,
    *,
    limit: str | None = None,
    enforce_q_limits: bool | None = None,
    allow_lost_load: bool = False,
) -> PowerFlow | tuple[PowerFlow, ...]:
    """Solve the AC equations for the set points of a network, a solution, or each period of a schedule.

    Generators hold their active output, and those at the reference take up the difference. For a network,
    buses of type 2 and 3 hold their voltage; for a solution, every bus does whose generators can vary their
    reactive output. A DC line carries its set power, unless an island depends on it for its balance. Limits
    that are broken are listed. A schedule gives a tuple, with a power flow for each period.

    :param limit: how to read the ratings: by default as the solution did, or else as ``"current"``.
    :param enforce_q_limits: whether a generator or DC line stops at its reactive limit, and lets its
        voltage go. Those at the reference never do. The default is True for a solution with reactive power,
        and otherwise ``Network.enforce_q_limits``.
    :param allow_lost_load: leave out the buses that no generator can reach, and report their demand in
        ``lost_load_mw``. Without this, such demand raises ``Infeasible``.
    :raises SolveError: if Newton's method does not converge.
    """
    require_choice("enforce_q_limits", enforce_q_limits, (None, True, False))
    if isinstance(start, Solution):
        return _of_solution(start, limit, enforce_q_limits)
    if hasattr(start, "periods"):
        flows: list[PowerFlow] = []
        try:
            flows.extend(_of_solution(solution, limit, enforce_q_limits) for solution in start.periods)
        except SolveError as error:
            raise SolveError(f"period {len(flows)} of {error}", error.status) from None
        return tuple(flows)
    try:
        grid = Grid(require_network(start), allow_lost_load=allow_lost_load)
    except Infeasible as error:
        advice = (
            "" if allow_lost_load else ". To solve the rest and report that load, pass allow_lost_load=True"
        )
        raise Infeasible(f"{error}{advice}", error.proved, error.reasons) from None
    return run(
        grid, limit or "current", start.enforce_q_limits if enforce_q_limits is None else enforce_q_limits
    )


def _of_solution(solution: Solution, limit: str | None, enforce: bool | None) -> PowerFlow:
    network, limit, dispatched = solution.network, limit or solution.limit, solution.model != "dc"
    grid = Grid(network)
    planned = Grid(_at_set_points(solution, grid))
    planned.cut_off = grid.cut_off  # The set points give every island a reference of its own.
    flow = run(planned, limit, network.enforce_q_limits if enforce is None else enforce, dispatched)
    # An optimum sits on its reactive limits, so enforce them only if one is passed by more than rounding.
    if (
        enforce is None
        and dispatched
        and any(name.endswith(("mvar", "mva")) for name in flow.violations["quantity"])
    ):
        flow = run(planned, limit, True, dispatched)
    return replace(flow, network=network)


def _at_set_points(solution: Solution, grid: Grid) -> Network:
    network, buses, generators = solution.network, solution.buses, solution.generators
    vm = buses["vm_pu"].to_numpy()
    bus: dict[str, Any] = {name: buses[name] for name in ("pd_mw", "qd_mvar")}
    unit: dict[str, Any] = {"p_mw": generators["p_mw"]}
    # The DC model has no voltages or reactive power, so the network's own set points stay.
    has_voltages = solution.model != "dc"
    if has_voltages:
        kind = np.ones(grid.size, dtype=int)
        kind[grid.at[(grid.qmin < grid.qmax) & (grid.pmax > 0) | (grid.qmin < 0) & (grid.qmax > 0)]] = 2
        kind[grid.references] = 3
        bus |= {"type": kind, "vm_pu": vm, "va_deg": buses["va_deg"]}
        unit |= {"q_mvar": generators["q_mvar"], "vm_pu": vm[grid.at]}
    if grid.dc_start.size:
        lines = solution.dc_lines
        line: dict[str, Any] = {"p_mw": lines["p_from_mw"]}
        if has_voltages:
            held = np.where(grid.dc_qmin < grid.dc_qmax, vm[[grid.dc_start, grid.dc_end]], np.nan)
            line |= {"vm_from_pu": held[0], "vm_to_pu": held[1]}
            line |= {name: lines[name] for name in ("qg_from_mvar", "qg_to_mvar")}
        network = network.with_dc_line(lines.index, **line)
    return network.with_bus(buses.index, **bus).with_generator(generators.index, **unit)
