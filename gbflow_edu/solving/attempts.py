"""A model on a solver: try its settings in turn, and accept only an answer that passes the check."""

from collections.abc import Callable

from ..backends import Outcome, Solver
from ..backends.checker import Checker
from ..models.formulation import CONIC_SOLVERS, Formulation
from ..models.options import Options
from ..network.grid import Grid
from .readout import Answer

#: Whatever states a model on a grid, options and a backend: a Formulation, or a function that calls one.
Kind = Callable[..., Formulation]


def run(solver: Solver, kind: Kind, grid: Grid, options: Options) -> Answer | Outcome:
    """Solve what is stated on ``solver``. Without an answer, give the solver's last outcome."""
    for settings in solver.attempts:
        outcome = solver.solve(settings)
        if outcome.status == "optimal":
            solved = kind(grid, options, checker := Checker(solver.values(), solver.is_open))
            answer = Answer(solved, [solver.sensitivity(name) for name in solved.balances])
            edited = solver.is_edited()
            if not (flaw := answer.flaw(solver.violations() if edited else checker.violations, edited)):
                return answer.complete(outcome, solver.additions())
            outcome = outcome._replace(status="inaccurate", message=f"its optimum {flaw}")
        if outcome.status in ("infeasible", "unbounded") or outcome.integer:
            break
    # A certificate of infeasibility for part of the model holds for the whole.
    if not solver.reduced or (outcome.status == "infeasible" and options.solver_name in CONIC_SOLVERS):
        return outcome
    kind(grid, options, whole := options.backend())
    return run(whole, kind, grid, options)


def verdict(solver: Solver) -> str:
    """For a caller that needs no answer: ``"optimal"``, ``"infeasible"``, or else ``"stopped"``."""
    statuses = (solver.solve(settings).status for settings in solver.attempts)
    return next((status for status in statuses if status in ("optimal", "infeasible")), "stopped")
