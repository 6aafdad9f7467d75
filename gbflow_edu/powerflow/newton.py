"""Newton's power flow on the bus admittance matrix, independent of the branch flow equations."""

from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..errors import SolveError, require_choice
from ..network.checks import REACTIVE_LIMITS
from ..network.grid import Grid
from ..physics.admittance import Admittance
from ..physics.nodes import Nodes
from ..physics.state import LIMITS, State
from .islands import cut_off_parts
from .result import PowerFlow
from .sources import Sources
from .violations import violations

_TOLERANCE = 1e-8
_MOST_ITERATIONS = 30


def run(grid: Grid, limit: str, enforce_q_limits: bool = False, dispatched: bool = False) -> PowerFlow:
    require_choice("limit", limit, LIMITS)
    if enforce_q_limits:
        grid.require_sound(REACTIVE_LIMITS)
    Y, nodes = Admittance(grid), Nodes(grid)
    sources, demand = Sources(grid, nodes, dispatched), grid.pd + 1j * grid.qd
    matrix, every = nodes.admittance(Y.matrix), np.arange(len(nodes.first))

    vm = np.where(grid.bus["vm_pu"] > 0, grid.bus["vm_pu"], 1.0)[nodes.first]
    sources.set_voltages(vm)
    starts, iterations, cause = _starting_angles(grid, nodes, sources, Y), 0, "at these set points"
    while True:
        wanted = nodes.total(sources.by_bus() - demand)
        free = ~np.isin(every, sources.node[sources.slack]), ~np.isin(every, sources.node[sources.hold])
        found = next(filter(None, (_newton(matrix, wanted, vm, va, *free) for va in starts)), None)
        if found is None:
            cause = f"the load may be more than the network can carry {cause}"
            raise SolveError(f"{grid.network.name}: the power flow did not converge; {cause}")
        vm, va, driven, steps = found
        starts, iterations = [va], iterations + steps
        sources.supply(driven - wanted)
        # Both end: a line settles once those beyond it have, and no source takes up its voltage again.
        if sources.follow_dc_slacks():
            continue
        if not (enforce_q_limits and sources.stop_at_limits()):
            break
        cause = "within its reactive limits"

    vm, va = vm[nodes.of] * abs(nodes.ratio), va[nodes.of] + np.angle(nodes.ratio)
    voltage = vm * np.exp(1j * va)
    flows = Y.flows(voltage, nodes.through_switches(sources.by_bus() - demand - Y.injections(voltage)))
    state = State(grid, vm, va, sources.of_generators, demand, flows, sources.of_dc_lines)
    tables = {"buses": state.buses(), "branches": state.branches(limit)}
    tables |= {"generators": state.generators(), "dc_lines": state.dc_lines()}
    units = np.arange(len(grid.at))
    cut_off = cut_off_parts(grid, np.isin(units, sources.slack))
    return PowerFlow(
        network=grid.network,
        **tables,
        violations=violations(grid, tables, cut_off),
        loss_mw=state.loss_mw,
        mismatch=float(state.mismatch.max() * grid.unit),
        iterations=iterations,
        cut_off=cut_off,
        at_reactive_limit=tuple(grid.generator["label"][sources.stopped[units]].tolist()),
    )


def _starting_angles(grid: Grid, nodes: Nodes, sources: Sources, Y: Admittance) -> list[np.ndarray]:
    """The case's own angles, and those that follow its phase shifts, with the likelier first.

    A solved case's angles are the better start. A flat file's would put 150° across a transformer.
    """
    given, slack = np.radians(grid.bus["va_deg"]), sources.at[sources.slack]
    starts = [given]
    if grid.shift.any():
        offset = np.zeros(grid.island.max() + 1)
        offset[grid.island[slack]] = (given - grid.flat_angles)[slack]
        starts.append(grid.flat_angles + offset[grid.island])
    by_node = [angles[nodes.first] for angles in starts]
    for angles in by_node:
        angles[nodes.of[slack]] = given[slack] - np.angle(nodes.ratio[slack])

    def misfit(angles: np.ndarray) -> float:
        """Large for a half-turn across a branch too, which drives no active power."""
        phase = np.exp(1j * (angles[nodes.of] + np.angle(nodes.ratio)))
        surplus = sources.by_bus().real - grid.pd
        apart = abs(np.angle(phase[grid.start] / phase[grid.end] / Y.ratio))
        active = nodes.total(Y.injections(phase).real - surplus)
        return float(abs(active).sum() + abs(Y.series)[apart > np.pi / 2].sum())

    return sorted(by_node, key=misfit) if len(by_node) > 1 else by_node


def _newton(
    matrix: sparse.csr_array,
    wanted: np.ndarray,
    vm: np.ndarray,
    va: np.ndarray,
    free_va: np.ndarray,
    free_vm: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int] | None:
    """The magnitudes and angles that drive the injections ``wanted``, all that they drive, and the steps."""
    free, size = np.concatenate([free_va, free_vm]), len(vm)
    # Rounding alone leaves a residual at each node in proportion to that node's own admittances.
    rounding = np.tile(1e-15 * (abs(matrix) @ np.ones(size)), 2)[free]
    # Behind a weak branch, such as a village's transformer, a small residual still moves the voltage.
    tolerance, close = np.maximum(_TOLERANCE, rounding), False
    fine = tolerance * abs(matrix.data[matrix.data != 0]).min(initial=1)
    with np.errstate(all="ignore"), suppress(RuntimeError):  # splu raises this for a singular Jacobian.
        for iteration in range(_MOST_ITERATIONS + 1):
            voltage = vm * np.exp(1j * va)
            driven = voltage * (matrix @ voltage).conj()
            error = np.concatenate([(driven - wanted).real, (driven - wanted).imag])[free]
            if (abs(error) < (tolerance if close else fine)).all() and (vm > 0).all():
                return vm, va, driven, iteration
            close = (abs(error) < tolerance).all()
            if not np.isfinite(error).all():
                break
            step = np.zeros(2 * size)
            # Working column by column suits a matrix as sparse as a network's.
            factors = splu(_jacobian(matrix.tocoo(), voltage, driven, free), relax=1, panel_size=1)
            step[free] = factors.solve(error)
            va, vm = va - step[:size], vm * (1 - step[size:])
    return None


def _jacobian(
    matrix: sparse.coo_array, voltage: np.ndarray, driven: np.ndarray, free: np.ndarray
) -> sparse.csc_array:
    """The derivatives of active and reactive injections by angle and by relative magnitude, where free."""
    size, mutual = len(voltage), voltage[matrix.row] * (matrix.data * voltage[matrix.col]).conj()
    by_angle, by_size = 1j * np.append(-mutual, driven), np.append(mutual, driven)
    entries = np.concatenate([by_angle.real, by_size.real, by_angle.imag, by_size.imag])
    row, column = (np.append(index, np.arange(size)) for index in (matrix.row, matrix.col))
    place = np.where(free, np.cumsum(free) - 1, -1).astype(np.int32).reshape(2, size)
    rows, columns = place[[0, 0, 1, 1]][:, row].ravel(), place[[0, 1, 0, 1]][:, column].ravel()
    kept = (rows >= 0) & (columns >= 0)
    return sparse.csc_array((entries[kept], (rows[kept], columns[kept])), (int(free.sum()),) * 2)
