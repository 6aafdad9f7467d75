"""One point of a study: what identifies it, and how it is solved."""

import hashlib
import json
import threading
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

from .. import __version__, backends
from ..errors import CaseError, SolveError
from ..models.options import Options
from ..network import Network
from ..solving.problem import solve
from ..solving.solution import Solution

FIGURES = ("cost", "loss_mw", "gap_p", "gap_q", "mismatch", "seconds")
_CORE = ("network", "physics", "backends", "models", "solving", "fast", "diagnosis")
Result = dict[str, Any]
# Ipopt's linear solver is not thread-safe, so an executor's threads take turns.
_SOLVING = threading.Lock()


@dataclass(frozen=True)
class Case:
    """A network with a digest of its data, or the reason why there is none."""

    name: str
    network: Network | None
    digest: str = ""
    error: str = ""

    @classmethod
    def of(cls, name: str, network: Network) -> "Case":
        tables = (network.buses, network.branches, network.generators, network.dc_lines)
        return cls(name, network, _digest([network.base_mva, [table.to_dict("split") for table in tables]]))


@dataclass(frozen=True)
class Point:
    case: Case
    load: float
    options: Options

    @property
    def settings(self) -> dict[str, Any]:
        """The options as a table shows them, with defaults filled in."""
        options = self.options
        own_row = " + ".join(getattr(f, "__name__", "?") for f in options.row) if options.own_row else None
        return {field.name: getattr(options, field.name) for field in fields(options)} | {
            "format": own_row or options.format_number,
            "penalty": float(options.penalty),
            "solver": options.solver_name,
            "as_printed": bool(options.as_printed),
        }

    @property
    def key(self) -> str:
        """The same for two points only if they are the same problem. It ignores the case's name."""
        own_row = [id(equation) for equation in self.options.row] if self.options.own_row else None
        return _digest([_library(), self.case.digest or self.case.error, self.load, self.settings, own_row])


def failure(status: str, reason: object) -> Result:
    return {"status": status, "reason": str(reason)}


def solve_point(point: Point) -> Result:
    """Each point is built anew, so that its answer cannot depend on what its worker solved before."""
    if point.case.network is None:
        return failure("unreadable", point.case.error)
    try:
        with _SOLVING:
            # Imports the solver's library, which is no part of the time of a solve.
            backends.create(point.options.solver_name)
            solution = solve(point.case.network.scale_load(point.load), **vars(point.options))
    except SolveError as error:
        return failure(error.status, error)
    except CaseError as error:
        return failure("unsuitable", error)
    except Exception as error:
        return failure("error", f"{type(error).__name__}: {error}")
    figures = {name: float(getattr(solution, name)) for name in FIGURES}
    return {"status": "optimal", "reason": "", **figures, "excess_q": _reactive_excess(solution)}


def _reactive_excess(solution: Solution) -> float:
    """(44) without the absolute value of (42), which is how the paper's tables seem to have been made."""
    network, branches = solution.network, solution.branches
    caused = network.branches["x_pu"] * branches["i_series_pu"] ** 2
    return float((branches["loss_mvar"] / network.base_mva - caused).max())


@cache
def _library() -> str:
    """Changes with the release, and when a student edits an equation."""
    package = Path(__file__).parents[1]
    sources = sorted(
        [*package.glob("*.py"), *(file for folder in _CORE for file in package.glob(f"{folder}/**/*.py"))]
    )
    return _digest([__version__, *(source.read_text(encoding="utf-8") for source in sources)])


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=repr).encode()).hexdigest()
