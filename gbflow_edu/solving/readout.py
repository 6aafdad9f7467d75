"""A solver's numbers, put back into the model: their check, and the Solution that is read from them."""

import math
import time
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from .. import equations as eq
from ..backends.base import Additions, Outcome
from ..models.formulation import Formulation, Reading
from ..physics.state import State
from ..text import listed
from .solution import AC_TOLERANCE, Optimum, Solution

#: The largest violation of a constraint, relative to its size, that still counts as meeting it.
TOLERANCE = 1e-5


class Answer:
    """``solved`` is the model stated on a Checker, and ``prices`` are the sensitivities of its balances."""

    def __init__(self, solved: Formulation, prices: list[np.ndarray]) -> None:
        self.solved, self.prices = solved, prices
        self._costs, objective_value = solved.settle()
        self.optimum = Optimum(objective_value=objective_value)
        self._lower_bound: float | None = None

    @cached_property
    def _reading(self) -> Reading:
        return self.solved.read()

    @cached_property
    def _state(self) -> State:
        solved, (vm, va, flows, *_) = self.solved, self._reading
        dc = np.array(solved.dc[0]) + 1j * np.array(solved.dc[1])
        return State(solved.grid, vm, va, solved.pg + 1j * solved.qg, solved.pd + 1j * solved.qd, flows, dc)

    def flaw(self, violations: Mapping[str, float], edited: bool) -> str:
        """What is wrong with the answer, if anything."""
        for name, excess in violations.items():
            if not excess <= TOLERANCE:
                return f"breaks {name} by {excess:.1e}"
        solved, options = self.solved, self.solved.options
        if solved.convex or edited or not options.is_standard:
            return ""
        if not (mismatch := self._state.mismatch.max()) <= AC_TOLERANCE:
            return f"misses the AC equations by {mismatch * solved.grid.unit:.1e}"
        if ((loading := self._state.loading_pct(options.limit)) > 100.01).any():
            return f"loads branch {solved.branches[np.nanargmax(loading)]} to {np.nanmax(loading):.2f}%"
        return ""

    def complete(self, outcome: Outcome, added: Additions) -> "Answer":
        """Add what a user has put into the model, and the solver's bound where the model gives one."""
        value, bound = float(self.optimum.objective_value + added.objective), None
        if outcome.bound is not None and (self.solved.is_bound or outcome.integer):
            bound = min(value, outcome.bound - self.solved.tie_break)
        self._lower_bound = None if outcome.integer else bound
        self.optimum = Optimum(objective_value=value, bound=bound, values=added.values, prices=added.prices)
        return self

    def solution(self, started: float) -> Solution:
        solved, state, optimum, costs = self.solved, self._state, self.optimum, self._costs
        grid, options = solved.grid, solved.options
        *_, branch, rank_gap = self._reading
        price_p, price_q, *_ = (*self.prices, np.nan)
        gap_p, gap_q = (gap(branch) * grid.unit for gap in (eq.active_gap, eq.reactive_gap))
        by_generator = costs["cost"] + costs.get("q_cost", 0)
        by_generator[solved.given.curves["cost"].missing] = np.nan
        cost = float(by_generator.sum() + costs["dc_cost"].sum())
        # Where it is the whole objective, a relaxation's cost is read as the lower bound, and so must be it.
        if self._lower_bound is not None and math.isclose(cost, optimum.objective_value, rel_tol=1e-12):
            cost = self._lower_bound
        return Solution(
            network=grid.network,
            model=options.model,
            format=options.format_number,
            limit=options.limit,
            penalty=float(options.penalty),
            solver=options.solver_name,
            as_printed=bool(options.as_printed),
            objective=options.objective,
            cost=cost,
            loss_mw=state.loss_mw,
            gap_p=eq.largest_active_gap(branch) * grid.unit,
            gap_q=eq.largest_reactive_gap(branch) * grid.unit,
            mismatch=float(state.mismatch.max() * grid.unit),
            buses=state.buses(price_p=price_p / grid.base, price_q=price_q / grid.base),
            branches=state.branches(options.limit, gap_p=gap_p, gap_q=gap_q),
            generators=state.generators(cost=by_generator),
            dc_lines=state.dc_lines(cost=costs["dc_cost"]),
            rank_gap=rank_gap,
            accuracy=None if rank_gap is None else optimum.gap,
            notes=(*dict.fromkeys(solved.notes), *_assumptions(solved, state)),
            seconds=time.perf_counter() - started,
            **vars(optimum),
        )


def _assumptions(solved: Formulation, state: State) -> Iterator[str]:
    """What the answer rests on that the case's author may not have meant."""
    grid, reactive = solved.grid, state.output.imag
    at_source = grid.at == grid.references[grid.island[grid.at]]
    unlimited = np.isinf(np.where(reactive > 0, grid.qmax, grid.qmin)) & np.isinf(grid.smax)
    if (rows := np.flatnonzero(unlimited & (abs(reactive) > 1e-3) & ~at_source)).size:
        used = [f"generator {grid.generator['label'][r]} ({reactive[r] * grid.base:.3g} MVAr)" for r in rows]
        yield (
            f"this relies on unlimited reactive power from {listed(used, 3)}. "
            "Set qmin_mvar and qmax_mvar, to 0 for unity power factor, or set smax_mva"
        )
    if (grid.cut_off >= 0).any():
        cut_off = grid.network.buses.index[grid.cut_off >= 0]
        at_source, buses = at_source & ~np.isin(grid.generator["bus"], cut_off), [f"bus {n}" for n in cut_off]
        yield f"cut off from the reference bus, and supplied only by any generators there: {listed(buses)}"
    is_radial = len(grid.start) == grid.size - len(grid.references) > 0
    held = at_source & (state.vm[grid.at] > grid.generator["vm_pu"] + 1e-3)
    if is_radial and solved.has_reactive and held.any():
        row = held.argmax()
        bus, given = grid.generator["bus"][row], grid.generator["vm_pu"][row]
        yield (
            f"the optimum raises the substation, bus {bus}, from its set point of {given:g} to "
            f"{state.vm[grid.at[row]]:.3f} p.u. "
            f"To hold it, use with_bus({bus}, vmin_pu={given:g}, vmax_pu={given:g})"
        )
