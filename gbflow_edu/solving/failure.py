"""A solve that ended without an answer, and how much its solver's verdict proves."""

from collections.abc import Callable
from typing import NamedTuple

from .. import hooks
from ..backends import Outcome
from ..errors import Infeasible, SolveError
from ..models.day import Day
from ..models.options import CONIC_SOLVERS, Options
from ..network.grid import Grid


class Failure(NamedTuple):
    grid: Grid
    options: Options
    outcome: Outcome
    edited: bool  # whether a user has changed the model's constraints
    day: Day | None = None  # if the grid holds its periods side by side

    def error(self) -> SolveError:
        if hooks.diagnose:
            return hooks.diagnose(self)
        return self.infeasible() if self.outcome.status == "infeasible" else self.unsolved()

    def infeasible(
        self, reasons: list[str] | Callable[[], list[str]] | None = None, basis: str = "", where: str = ""
    ) -> Infeasible:
        """Without a ``basis``, it rests on the solver's own verdict."""
        basis = basis or self._basis()
        message = f"{self.grid.network.name} is infeasible{where} ({basis})"
        # Given a function, the error adds its reasons to the message.
        find = reasons.copy if isinstance(reasons, list) else reasons
        error = Infeasible(message, basis.startswith("proved"), find or ())
        error.basis = basis
        return error

    def unsolved(self, advice: str = "") -> SolveError:
        status, message, bound, integer = self.outcome
        how = {
            "inaccurate": "ended inaccurate",
            "unbounded": "found no lowest cost",
            "infeasible": "stopped at an infeasible point, though a feasible one exists",
        }.get(status, "stopped early")
        solver = "SCIP" if integer else self.options.solver_name
        error = SolveError(
            f"{self.grid.network.name}: {solver} {how} ({message}){advice}",
            status.replace("infeasible", "stopped"),
        )
        error.bound = bound
        return error

    def _basis(self) -> str:
        if self.options.solver_name not in CONIC_SOLVERS:
            return "a local solver's verdict, not proved"
        is_relaxation = self.options.kind.is_bound and self.options.is_standard and not self.edited
        return "proved" if is_relaxation else "proved for this model only"
