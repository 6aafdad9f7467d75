"""The branch flow model of power networks: exact and convex optimal power flow, written to be read."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import diagnosis, fast, hooks
from .errors import CaseError, CaseWarning, Infeasible, SolveError
from .moved import add_old_paths
from .network import Network

if TYPE_CHECKING:
    from .browser import workbench
    from .cases import load_case
    from .decisions.choice import Choice
    from .decisions.result import Decision
    from .decisions.search import decide
    from .decisions.siting import Capacitors, Generators
    from .decisions.switches import Switches
    from .decisions.taps import Taps
    from .models.battery import Battery
    from .powerflow.result import PowerFlow
    from .powerflow.setpoints import power_flow
    from .solving.problem import Problem, prepare, solve
    from .solving.recovery import recover
    from .solving.schedule import Schedule, schedule
    from .solving.solution import Solution, compare
    from .studies import sweep
    from .studies.profiles import over_time
    from .studies.timeseries import PowerFlows, power_flows

__version__ = "0.2.0"
__all__ = [
    "Battery",
    "Capacitors",
    "CaseError",
    "CaseWarning",
    "Choice",
    "Decision",
    "Generators",
    "Infeasible",
    "Network",
    "PowerFlow",
    "PowerFlows",
    "Problem",
    "Schedule",
    "Solution",
    "SolveError",
    "Switches",
    "Taps",
    "compare",
    "decide",
    "load_case",
    "over_time",
    "power_flow",
    "power_flows",
    "prepare",
    "recover",
    "schedule",
    "solve",
    "sweep",
    "workbench",
]

# Imported on first use, so that importing the package costs little more than importing pandas.
_HOMES = {
    "powerflow.result": ("PowerFlow",),
    "powerflow.setpoints": ("power_flow",),
    "cases": ("load_case",),
    "solving.problem": ("Problem", "prepare", "solve"),
    "solving.recovery": ("recover",),
    "solving.solution": ("Solution", "compare"),
    "solving.schedule": ("Schedule", "schedule"),
    "models.battery": ("Battery",),
    "decisions.search": ("decide",),
    "decisions.result": ("Decision",),
    "decisions.choice": ("Choice",),
    "decisions.switches": ("Switches",),
    "decisions.taps": ("Taps",),
    "decisions.siting": ("Capacitors", "Generators"),
    "studies": ("sweep",),
    "browser": ("workbench",),
    "studies.profiles": ("over_time",),
    "studies.timeseries": ("PowerFlows", "power_flows"),
}
_PUBLIC_MODULES = ("equations", "exercises", "formats", "labs", "plots")
add_old_paths(__name__)
hooks.shortcut, hooks.diagnose = fast.backend, diagnosis.explain


def __getattr__(name: str) -> Any:
    if name in _PUBLIC_MODULES:
        return import_module(f".{name}", __name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PUBLIC_MODULES])
