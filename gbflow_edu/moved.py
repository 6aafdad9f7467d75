"""Module paths of earlier releases, which keep importing."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any


def _kept_names(old: str, new: str, names: str) -> dict[str, str]:
    """Modules whose paths changed only in how they begin."""
    return {old + name: new + name for name in names.split()}


_CHAPTERS = " ".join(f"chapter{number:02}" for number in range(1, 14))
_ENGINE = "checks exercise expression feedback marking slips"
#: Each old path within the package, and where that module is now.
MOVED = {
    **_kept_names("", "network.", "grid schema"),
    **_kept_names("", "physics.", "admittance state"),
    **_kept_names("", "models.", "branchflow costs formulation options polar"),
    **_kept_names("", "solving.", "readout recovery solution"),
    **_kept_names("backends.", "fast.", "affine casadi conic derivatives trace"),
    **_kept_names("backends.fast.", "fast.", "affine casadi conic derivatives trace"),
    **_kept_names("physics.", "powerflow.", "islands sources violations"),
    **_kept_names("classroom.", "classroom.collecting.", "archives attempts ownership submissions"),
    **_kept_names("classroom.", "classroom.reporting.", "class_page feedback_page gradebook page"),
    **_kept_names("classroom.", "classroom.reporting.", "reports uploads"),
    **_kept_names("classroom.", "classroom.rosters.", "columns directory enrolment headings layouts"),
    **_kept_names("classroom.", "classroom.rosters.", "roster sheets"),
    **_kept_names("classroom.", "classroom.running.", "grader kernel marker runner"),
    **_kept_names("classroom.", "classroom.setting.", "assigning notebooks selection"),
    **_kept_names("classroom._", "classroom.running.", "kernel marker runner"),
    **_kept_names("exercises.", "exercises.content.", f"{_CHAPTERS} credit project"),
    **_kept_names("exercises.", "exercises.engine.", f"{_ENGINE} verification wording"),
    **_kept_names("exercises._", "exercises.", "book catalogue"),
    **_kept_names("exercises._", "exercises.engine.", _ENGINE),
    **_kept_names("exercises.credit.", "exercises.content.credit.", f"{_CHAPTERS} networks"),
    **_kept_names("exercises.project.", "exercises.content.project.", "certify choice headroom listings"),
    **_kept_names("exercises.project.", "exercises.content.project.", "price site trench"),
    **_kept_names("labs._", "labs.", "controls lab live"),
    **_kept_names("plots._", "plots.", "by_hand charts columns geometry layers layout placement"),
    **_kept_names("studies._", "studies.", "checkpoint marks paper points report"),
    "_text": "text",
    "acflow": "powerflow.setpoints",
    "opf": "solving.problem",
    "backends.fast": "fast",
    "backends.numpy": "backends.checker",
    "backends.vector": "backends.cvxpy_model",
    "physics.powerflow": "powerflow.newton",
    "solving.display": "reports.mathematics",
    "solving.day_diagnosis": "diagnosis.days",
    "solving.diagnosis": "diagnosis.networks",
    "solving.setpoints": "powerflow.setpoints",
    "solving.stated": "solving.attempts",
    "cases.foreign": "cases.psse",
    "cases.pandapower_fallback": "cases.pandapower",
    "classroom._assign": "classroom.setting.assigning",
    "classroom._assignment": "classroom.assignment",
    "classroom._grade": "classroom.grading",
    "classroom._reports": "classroom.reporting.reports",
    "classroom._roster": "classroom.rosters.roster",
    "classroom._submissions": "classroom.collecting.submissions",
    "classroom.attention": "classroom.reporting.alerts",
    "classroom.by_hand": "classroom.reporting.manual_marks",
    "classroom.carrying_on": "classroom.running.deferred_errors",
    "classroom.exports": "classroom.platforms.grade_files",
    "classroom.likeness": "classroom.running.similarity",
    "classroom.own": "classroom.setting.materials",
    "classroom.stand_ins": "classroom.running.plot_stubs",
    "exercises._verify": "exercises.engine.verification",
    "exercises.credit.problem": "exercises.engine.problem",
    "exercises.leftovers": "exercises.engine.stale_variables",
    "labs._quoted": "labs.quoting",
    "plots._one_line": "plots.diagram",
    "studies._reproduce": "studies.reproduction",
    "studies._sweep": "studies.sweeps",
    "studies._workers": "studies.processes",
}


class _Alias(ModuleType):
    """Stands for a module that has moved. That is imported only when one of its names is used."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            names = vars(self._moved())
            return names.get(name, [each for each in names if not each.startswith("_")])
        if name.startswith("__"):  # Tools that inspect every loaded module must not import these.
            raise AttributeError(name)
        return getattr(self._moved(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._moved(), name, value)

    def __delattr__(self, name: str) -> None:
        delattr(self._moved(), name)

    def _moved(self) -> ModuleType:
        return import_module(f"{__package__}.{MOVED[self.__name__.partition('.')[2]]}")


def add_old_paths(package: str) -> None:
    """Register the former modules of a package. Its ``__init__`` calls this."""
    for old in sorted(MOVED):
        path = f"{__package__}.{old}"
        parent, _, name = path.rpartition(".")
        if parent == package or isinstance(sys.modules.get(parent), _Alias):
            vars(sys.modules[parent]).setdefault(name, sys.modules.setdefault(path, _Alias(path)))
