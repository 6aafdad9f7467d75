"""A backend turns variables and relations into one solver's model, and knows nothing of power."""

from collections.abc import Mapping

from .. import hooks
from ..moved import add_old_paths
from .base import Backend, Outcome, Solver

__all__ = ["Backend", "Outcome", "Solver", "create"]
add_old_paths(__name__)


def create(
    solver: str, units: Mapping[str, float] | None = None, *, general: bool = False, reduced: bool = False
) -> Solver:
    """Each solver's library is imported here, when first used.

    With ``units`` the model is open: a user may read and change it, and it shows each quantity named there
    multiplied by that factor. A ``general`` one has equations of the user's own. A shortcut may make a
    ``reduced`` model, for a first pass.
    """
    if units is None and hooks.shortcut and (faster := hooks.shortcut(solver, general, reduced)):
        return faster
    if solver in ("ipopt", "pyomo"):
        from .pyomo import Pyomo

        return Pyomo(units)
    from .cvxpy import Cvxpy

    return Cvxpy(solver, units)
