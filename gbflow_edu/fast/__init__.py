"""Two backends that add speed and nothing else. The core gives the same answers without them.

``conic`` builds a cone program's matrices without CVXPY, on the expressions of ``affine``. ``casadi`` gives
Ipopt derivatives that ``trace`` and ``derivatives`` work out for one branch and apply to all.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..backends import Solver


def backend(solver: str, general: bool, reduced: bool) -> Solver | None:
    if solver == "ipopt":
        from .casadi import Casadi

        return Casadi(reduced)
    if solver == "pyomo" or general:  # A user's equation may be convex in a way that only CVXPY can see.
        return None
    from .conic import Conic

    return Conic(solver, reduced)
