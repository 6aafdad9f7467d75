"""What gbflow_edu/fast earns: python benchmarks/layers.py

Each shortcut is timed beside the plain way to the same solver, with the same settings: CVXPY for a cone
program, and CasADi's own derivatives for Ipopt. The time is CPU time, to state the model and solve it.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd
from scipy import sparse

import gbflow_edu as gb
from gbflow_edu import backends
from gbflow_edu.backends.base import Backend, Outcome, sides
from gbflow_edu.fast.casadi import Casadi
from gbflow_edu.models.options import Options
from gbflow_edu.network.grid import Grid

CASES = ["case9", "case30", "case118", "case300", "case_ACTIVSg500"]


class PlainCasadi(Backend):
    attempts = Casadi.attempts

    def __init__(self) -> None:
        self._x: list[Any] = []
        self._limits: list[np.ndarray] = []
        self._rows: list[tuple[Any, bool]] = []

    def variable(self, name: str, labels: np.ndarray, bounds: Any, start: Any, scale: Any = 1) -> Any:
        self._x.append(ca.MX.sym(name, len(labels)))
        self._limits.append(np.array([np.full(len(labels), each, float) for each in (*bounds, start)]))
        return self._x[-1]

    def require(self, name: str, labels: np.ndarray, relation: Any) -> None:
        if relation is not None:
            left, right, equal = sides(relation)
            self._rows.append((left - right, equal))

    def minimise(self, objective: Any, scale: float) -> None:
        self._objective = objective / scale

    def total(self, vector: Any) -> Any:
        return ca.sum1(vector)

    def product(self, matrix: Any, vector: Any) -> Any:
        return ca.mtimes(ca.DM(sparse.csc_matrix(matrix)), vector)

    def sin_cos(self, angle: Any) -> tuple[Any, Any]:
        return ca.sin(angle), ca.cos(angle)

    def solve(self, settings: dict[str, Any]) -> Outcome:
        problem = {"x": ca.vcat(self._x), "f": self._objective, "g": ca.vcat([row for row, _ in self._rows])}
        options = {"ipopt": settings | {"print_level": 0, "sb": "yes"}, "print_time": False}
        ipopt, (lower, upper, start) = ca.nlpsol("opf", "ipopt", problem, options), np.hstack(self._limits)
        least = np.concatenate([np.full(row.numel(), 0 if equal else -np.inf) for row, equal in self._rows])
        ipopt(x0=start, lbx=lower, ubx=upper, lbg=least, ubg=0)
        return Outcome("optimal" if ipopt.stats()["success"] else "stopped", "")


def seconds(grid: Grid, model: str, create: Callable[[], Any]) -> float:
    started, options = time.process_time(), Options(model, limit="mva")
    options.kind(grid, options, solver := create())
    if solver.solve(solver.attempts[0]).status != "optimal":
        return np.nan
    return time.process_time() - started


def main() -> None:
    pairs: dict[str, tuple[str, Callable[[], Any], Callable[[], Any]]] = {
        "plain CasADi / traced": ("exact", PlainCasadi, partial(backends.create, "ipopt")),
        "CVXPY / affine": (
            "approximate",
            partial(backends.create, "clarabel", {}),
            partial(backends.create, "clarabel"),
        ),
    }
    table = pd.DataFrame(index=CASES, columns=list(pairs), dtype=float)
    for case in CASES:
        grid = Grid(gb.load_case(case))
        for name, (model, slow, quick) in pairs.items():
            plain, fast = np.min(
                [[seconds(grid, model, way) for way in (slow, quick)] for _ in range(5)], axis=0
            )
            table.loc[case, name] = plain / fast
    print(table.round(1).to_string())


if __name__ == "__main__":
    main()
