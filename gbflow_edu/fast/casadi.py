"""Ipopt through CasADi."""

from collections.abc import Iterable
from typing import Any

import casadi as ca
import numpy as np

from ..backends.base import IPOPT_ATTEMPTS, Constraint, Outcome, Reusable, sides
from ..equations import Bounds
from . import derivatives
from .derivatives import Group
from .trace import Formula, Traced, evaluate, terms

# Ipopt scales the objective by its steepest slope, which may be that of an unused, very costly generator.
# Its limit on complementarity is not scaled, and so keeps the answer optimal.
_ALWAYS = {"print_level": 0, "sb": "yes", "compl_inf_tol": 1e-7}
# These spare Ipopt work that networks seldom need. A second attempt goes without them.
_QUICK = {
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_mem_percent": 50,
    "fast_step_computation": "yes",
}
# On stock and PGLib cases these save about a sixth of the iterations. A smaller start for the bound
# multipliers saves a little more on small stock cases, but stalls on hard ones such as PGLib's case1888_rte.
_FEWER_STEPS = {
    "mu_linear_decrease_factor": 0.05,
    "mu_superlinear_decrease_power": 1.8,
    "barrier_tol_factor": 1000,
    "constr_mult_init_max": 0,
}
_FIRST_PASS_ITERATIONS = 150
_STATUS = {
    "Solve_Succeeded": "optimal",
    "Solved_To_Acceptable_Level": "inaccurate",
    "Search_Direction_Becomes_Too_Small": "inaccurate",
    "Infeasible_Problem_Detected": "infeasible",
}


class Casadi(Reusable):
    attempts = (IPOPT_ATTEMPTS[0] | _QUICK, *IPOPT_ATTEMPTS[1:])

    def __init__(self, reduced: bool) -> None:
        self.reduced = reduced
        if reduced:
            iterations = min(_FIRST_PASS_ITERATIONS, self.attempts[0].get("max_iter", np.inf))
            self.attempts = (self.attempts[0] | _FEWER_STEPS | {"max_iter": iterations},)
        self._variables: dict[str, Traced] = {}
        self._limits: dict[str, np.ndarray] = {}
        self._data: dict[str, np.ndarray] = {}
        self._constraints: dict[str, tuple[Any, Any, bool]] = {}
        self._settings: dict[str, Any] | None = None

    def variable(self, name: str, labels: np.ndarray, bounds: Bounds, start: Any, scale: Any = 1) -> Any:
        self._variables[name] = _next("variable", [v.size for v in self._variables.values()], len(labels))
        self.set_bounds(name, bounds, start)
        return self._variables[name]

    def set_bounds(self, name: str, bounds: Bounds, start: Any) -> None:
        self._limits[name] = np.array(
            [np.full(self._variables[name].size, v, float) for v in (*bounds, start)]
        )

    def parameter(self, name: str, labels: np.ndarray, value: np.ndarray, nonnegative: bool = False) -> Any:
        vector = _next("parameter", map(len, self._data.values()), len(labels))
        self.set_parameter(name, value)
        return vector

    def set_parameter(self, name: str, value: np.ndarray) -> None:
        self._data[name] = value

    def require(self, name: str, labels: np.ndarray, relation: Constraint | None) -> None:
        self._settings = None
        self._constraints.pop(name, None)
        if relation is not None:
            self._constraints[name] = sides(relation)

    def minimise(self, objective: Any, scale: float) -> None:
        self._settings, self._objective, self.scale = None, objective, scale

    def total(self, vector: Any) -> Any:
        return vector.summed(np.zeros(vector.size, int), 1) if isinstance(vector, Traced) else np.sum(vector)

    def product(self, matrix: Any, vector: Any) -> Any:
        if not isinstance(vector, Traced):
            return matrix @ vector
        matrix = matrix.tocsc()
        if ((counts := np.diff(matrix.indptr)) != 1).any() or (matrix.data != 1).any():
            vector = vector[np.repeat(np.arange(len(counts)), counts)] * matrix.data
        return vector.summed(matrix.indices, matrix.shape[0])

    def sin_cos(self, angle: Any) -> tuple[Any, Any]:
        return Traced.of("sin", angle), Traced.of("cos", angle)

    def solve(self, settings: dict[str, Any]) -> Outcome:
        if settings is not self._settings:
            self._compile(settings)
        lower, upper, start = np.hstack(list(self._limits.values()))[:, self._kept]
        self._parameters = np.concatenate(list(self._data.values()))
        data = derivatives.data(self._goal + self._bodies, self._parameters, 1 / self.scale)
        self._result = self._ipopt(x0=start, lbx=lower, ubx=upper, p=data, lbg=self._lower, ubg=0)
        message = self._ipopt.stats()["return_status"]
        if message == "NonIpopt_Exception_Thrown":
            raise KeyboardInterrupt  # CasADi catches Ctrl-C and reports it so.
        return Outcome(_STATUS.get(message, "stopped"), message.replace("_", " ").lower())

    def _compile(self, settings: dict[str, Any]) -> None:
        options = _ALWAYS | settings
        defining = self._defining() if self.reduced else []
        self._definitions = {id(self._constraints[name][0]): self._constraints[name][1] for name in defining}
        self._kept = np.concatenate(
            [np.full(v.size, id(v) not in self._definitions) for v in self._variables.values()]
        )
        self._rows, lowers, bodies = dict[str, np.ndarray](), list[np.ndarray](), list[Any]()
        for name, (left, right, equal) in self._constraints.items():
            if name not in defining:
                body = left - right
                self._rows[name] = sum(map(len, lowers)) + np.arange(body.size)
                lowers.append(np.full(body.size, 0 if equal else -np.inf))
                bodies += terms(body, self._rows[name])
        self._lower = np.concatenate(lowers)
        self._goal, self._bodies = (
            self._grouped(terms(self._objective, np.zeros(1, int))),
            self._grouped(bodies),
        )
        problem, given = derivatives.functions(
            self._goal, self._bodies, self._kept.cumsum() - 1, len(self._lower)
        )
        quiet = {"print_time": False, "show_eval_warnings": False, "inputs_check": False}
        no_extras = {"calc_lam_p": False, "no_nlp_grad": True}
        self._ipopt = ca.nlpsol("opf", "ipopt", problem, {"ipopt": options, **given, **quiet, **no_extras})
        self._settings = settings

    def _defining(self) -> list[str]:
        """Equalities that give a free variable outright, as (13) gives po. Ipopt need see neither."""
        free = [v for name, v in self._variables.items() if np.isinf(self._limits[name][:2]).all()]
        found: dict[str, tuple[Traced, Traced]] = {}
        for name, (left, right, equal) in self._constraints.items():
            if equal and any(left is v for v in free) and isinstance(right, Traced) and not right.sums:
                tangled = (
                    left is other or right.uses(other) or its.uses(left) for other, its in found.values()
                )
                if not right.uses(left) and not any(tangled):
                    found[name] = left, right
        return list(found)

    def _grouped(self, found: Iterable[tuple[Any, np.ndarray, np.ndarray]]) -> list[Group]:
        groups: dict[int, Group] = {}
        # The terms are held in a list, as a formula knows those that it has seen by their identity.
        for term, rows, weights in list(found):
            if size := len(rows):
                group = groups.setdefault(size, Group(Formula(size, self._definitions), [], []))
                group.formula.add(term)
                group.rows.append(rows)
                group.weights.append(weights)
        return list(groups.values())

    def values(self) -> dict[str, np.ndarray]:
        x = np.zeros(len(self._kept))
        x[self._kept] = self._result["x"].nonzeros()
        return {name: self._value(variable, x) for name, variable in self._variables.items()}

    def _value(self, variable: Traced, x: np.ndarray) -> np.ndarray:
        if id(variable) not in self._definitions:
            return x[variable.arguments[0]]
        formula = Formula(variable.size, self._definitions)
        formula.add(variable)
        sources = {"variable": x, "parameter": self._parameters}
        inputs = formula.inputs | {
            kind: [source[at] for at in formula.inputs[kind]] for kind, source in sources.items()
        }
        return np.full(variable.size, evaluate(formula.steps, inputs)[formula.outputs[0]])

    def sensitivity(self, name: str) -> np.ndarray:
        return -self.scale * np.array(self._result["lam_g"].nonzeros())[self._rows[name]]


def _next(kind: str, earlier: Iterable[int], size: int) -> Traced:
    return Traced(kind, (sum(earlier) + np.arange(size),), size)
