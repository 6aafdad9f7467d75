"""Put numbers into the model and measure how well each constraint holds: no solver is trusted."""

from typing import Any

import numpy as np

from ..equations import Bounds, Semidefinite
from .base import Backend, Constraint, sides, triangle


class Checker(Backend):
    def __init__(self, values: dict[str, np.ndarray], is_open: bool = False) -> None:
        self.values, self.is_open = dict(values), is_open
        #: The worst violation of each constraint, relative to its sides where they exceed its natural size.
        self.violations: dict[str, float] = {}

    def variable(self, name: str, labels: np.ndarray, bounds: Bounds, start: Any, scale: Any = 1) -> Any:
        value = self.values[name]
        excess = np.maximum(bounds.lower - value, value - bounds.upper)
        self._record(f"the bounds on {name}", excess / np.minimum(scale, 1), value)
        return value

    def defined(self, name: str, labels: np.ndarray, bounds: Bounds, value: Any) -> Any:
        self.values.setdefault(name, value)
        return super().defined(name, labels, bounds, value)

    def require(self, name: str, labels: np.ndarray, relation: Constraint | None) -> None:
        if isinstance(relation, Semidefinite):
            matrix = relation.entries[triangle(relation.size)]
            values = np.linalg.eigvalsh(matrix) if np.isfinite(matrix).all() else np.array([np.nan])
            self._record(name, -values[:1], values[-1])
        elif relation is not None:
            left, right, equal = sides(relation)
            self._record(name, abs(left - right) if equal else left - right, right)

    def minimise(self, objective: Any, scale: float) -> None:
        """Any objective will do."""

    def _record(self, name: str, excess: np.ndarray, size: Any) -> None:
        worst = float((excess / np.maximum(1, abs(size))).max(initial=0))
        self.violations[name] = np.inf if np.isnan(worst) else worst
