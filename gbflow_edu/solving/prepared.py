"""A problem that is built once, to be extended or solved many times."""

import time
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

from ..backends import Outcome, Solver
from ..backends.base import Reusable
from ..models.data import data_of, warn_of_departures
from ..models.formulation import Formulation
from ..models.options import Options
from ..models.scaling import fitted_grid, units
from ..network import Network, differences, require_network
from ..network.grid import Grid
from ..network.schema import DEMAND
from ..text import listed
from .attempts import run
from .failure import Failure

_LIMITS_AND_COSTS = "pmin_mw", "pmax_mw", "qmin_mvar", "qmax_mvar", "cost", "q_cost"
_CHANGEABLE = {
    *(f"bus.{column}" for column in (*DEMAND, "value_per_mwh")),
    *(f"generator.{column}" for column in (*_LIMITS_AND_COSTS, "p_mw", "q_mvar", "vm_pu")),
    "branch.rate_mva",
}


class Problem:
    """An optimal power flow that ``prepare`` has built. A notebook shows it as mathematics."""

    def __init__(self, network: Any, options: Options) -> None:
        warn_of_departures(grid := fitted_grid(require_network(network)))
        self._prepare(network, grid, options)

    def _prepare(self, given: Any, grid: Grid, options: Options) -> None:
        """The model is stated at once, so that a fault in the case is raised by ``prepare``."""
        self._given, self._grid, self._options = given, grid, options
        self._stated = self._state(grid, options, is_open=False)

    @property
    def model(self) -> Any:
        """The CVXPY or Pyomo model. Add constraints, variables or costs to it, then call ``solve``.

        With a conic solver it is a ``CvxpyModel``. With ``solver="pyomo"`` it is a ``ConcreteModel`` with the
        same variables, indexed by the case's own numbers, and ``v`` for ``V`` in an exact model. Its
        constraints are ``eq8``, ``eq9``, ``eq10`` and so on.
        """
        if self._options.solver_name == "ipopt":
            raise ValueError("solver='ipopt' has no model to extend: prepare it with solver='pyomo'")
        if not self._is_open:
            self._stated = self._state(self._grid, self._options, is_open=True)
        return self._stated.backend.model

    def solve(
        self,
        network: Any = None,
        *,
        penalty: float | None = None,
        seconds: float | None = None,
        progress: Callable[[float, float], None] | None = None,
    ) -> Any:
        """Give a Solution, or for a list of periods a Schedule.

        :param network: in place of the prepared one, or list, one with other loads, ratings, set points,
            generator limits or costs.
        :param seconds: for a model with integer variables, when to stop the search. Then, as on Ctrl-C, the
            best point so far is returned with its ``gap``. Any other model is solved to the end.
        :param progress: called during that search with the best objective and the bound.
        """
        started = time.perf_counter()
        if not (seconds is None or (isinstance(seconds, Real) and float(seconds) >= 0)):
            raise ValueError(f"seconds is {seconds!r}, but must be a number, zero or more")
        options = self._options if penalty is None else replace(self._options, penalty=penalty)
        return self._solved(network, options, (seconds, progress), started)

    def __repr__(self) -> str:
        options = self._options
        return f"<{options.model} problem for {self._grid.network.name}, prepared for {options.solver_name}>"

    def _repr_latex_(self) -> str:
        from ..reports.mathematics import latex

        whole = (
            self._stated if self._is_open else self._kind(self._grid, self._options, self._options.backend())
        )
        return latex(whole)

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._is_open:
            return super().__reduce_ex__(protocol)
        return type(self), (self._given, self._options)

    @property
    def _is_open(self) -> bool:
        """Once a user holds the model it is never stated again, which would lose what they have added."""
        return self._stated.backend.is_open

    def _kind(self, grid: Grid, options: Options, backend: Any) -> Formulation:
        return options.kind(grid, options, backend)

    def _state(self, grid: Grid, options: Options, is_open: bool) -> Formulation:
        # The first pass does not suit the formats as printed, which are degenerate. Nor does it suit a
        # penalty, whose small charge closes the gaps only as far as the solver's accuracy allows.
        reduced = options.kind.by_element and not (options.as_printed or options.penalty)
        return self._kind(grid, options, options.backend(units(grid) if is_open else None, reduced=reduced))

    def _solved(self, network: Any, options: Options, search: Any, started: float) -> Any:
        grid = self._grid
        if network is not None:
            require_same_equipment(grid.network, require_network(network))
            grid = Grid(network, grid.base) if self._is_open else fitted_grid(network)
        result = run(solver := self._solver_for(grid, options, search), options.kind, grid, options)
        if isinstance(result, Outcome):
            raise Failure(grid, options, result, solver.is_edited()).error()
        return result.solution(started)

    def _solver_for(self, grid: Grid, options: Options, search: Any = (None, None)) -> Solver:
        """The solver, with these data in its model."""
        stated = self._stated
        if grid is not stated.given.grid or options != stated.options:
            grid.require_optimisable(costs=options.objective == "cost")
            given, before = data_of(grid, options.penalty), stated.given.shape()
            reshaped = [name for name, part in given.shape().items() if part != before[name]]
            if reshaped and (self._is_open or "which demand is flexible" in reshaped):
                raise _refusal(reshaped)
            alike = (
                not (reshaped or (options.penalty and stated.backend.reduced))
                and grid.base == stated.grid.base
            )
            if isinstance(stated.backend, Reusable) and alike:
                stated.renew(given)
                stated.options = options
            else:
                self._stated = self._state(grid, options, is_open=False)
        solver = self._stated.backend
        assert isinstance(solver, Solver)
        solver.search = search
        return solver


def stated_by(problem: Problem) -> Formulation:
    """The problem's model as it was prepared, with whatever its user has done to it."""
    problem._solver_for(problem._grid, problem._options)  # noqa: SLF001 - so that it is no public method
    return problem._stated  # noqa: SLF001


def require_same_equipment(prepared: Network, other: Network) -> None:
    if changed := sorted(differences(prepared, other) - _CHANGEABLE):
        raise _refusal(changed)


def _refusal(changed: list[str]) -> ValueError:
    may = "loads, ratings, and generators' set points, limits and costs"
    return ValueError(f"this network differs in {listed(changed)}, not just {may}: prepare it anew")
