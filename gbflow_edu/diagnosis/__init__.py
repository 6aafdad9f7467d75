"""Say why a solve failed, by solving further models: what cannot be met, and whether that is proved."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..errors import SolveError
    from ..solving.failure import Failure


def explain(failure: Failure) -> SolveError:
    from .days import explain_day
    from .networks import explain_network

    return explain_day(failure, failure.day) if failure.day else explain_network(failure)
