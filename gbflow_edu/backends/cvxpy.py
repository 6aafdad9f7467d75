"""A model in CVXPY, which a user can read and extend. It goes to a conic solver, or with integers to SCIP."""

import warnings
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd
from cvxpy.lin_ops.lin_utils import ID_COUNTER
from scipy import sparse

from ..equations import Bounds, Branch
from . import cones
from .base import Additions, Constraint, Layout, Outcome, Reusable, as_constraints
from .cone_solvers import Program, require_installed
from .cvxpy_model import (
    CvxpyModel,
    Period,
    Vector,
    constraint_of,
    constraints_of,
    flat,
    is_integer,
    unwrapped,
)
from .scip import solve_integer

#: The variables whose labels give the order of each kind of element.
_ORDERS = {"V": "buses", "theta": "buses", "p": "branches", "pg": "generators"}


class Cvxpy(Reusable):
    def __init__(self, solver: str, units: Mapping[str, float] | None) -> None:
        require_installed(solver)
        self.model, self.attempts = CvxpyModel(), cones.ATTEMPTS[solver]
        self._solver, self._units, self.is_open = solver, units or {}, units is not None
        #: CVXPY's own variables and parameters, by name.
        self.leaves: dict[str, Any] = {}
        #: The constraints and the objective as the library stated them.
        self.own: dict[str, Any] = {}
        self._own_objective: Any = None
        self._variables: dict[str, tuple[Any, Any]] = {}
        self._compiled: tuple[list[Any], Any] = [], None

    def variable(self, name: str, labels: np.ndarray, bounds: Bounds, start: Any, scale: Any = 1) -> Any:
        scaled = self.leaves.setdefault(name, cp.Variable(len(labels), name=name))
        vector = scaled if np.all(scale == 1) else cp.multiply(scale, scaled)
        self._variables[name] = vector, scale
        self.set_bounds(name, bounds, start)
        unit = self._units.get(name, 1)
        setattr(self.model, name, vector if unit == 1 else unit * vector)
        if name in _ORDERS:
            setattr(self.model, _ORDERS[name], pd.Index(labels))
        return Vector(vector)

    def set_bounds(self, name: str, bounds: Bounds, start: Any) -> None:
        scaled, scale = self.leaves[name], self._variables[name][1]
        for side, relation in as_constraints(scaled, scaled.size, Bounds(*(b / scale for b in bounds))):
            self.require(f"{name}_{side}", np.arange(scaled.size), relation)

    def parameter(self, name: str, labels: np.ndarray, value: np.ndarray, nonnegative: bool = False) -> Any:
        parameter = self.leaves.setdefault(name, cp.Parameter(len(labels), name=name, nonneg=nonnegative))
        self.set_parameter(name, value)
        return Vector(parameter)

    def set_parameter(self, name: str, value: np.ndarray) -> None:
        self.leaves[name].value = value

    def require(self, name: str, labels: np.ndarray, relation: Constraint | None) -> None:
        constraints = self.model.constraints
        # What a user has taken out or replaced stays as they left it.
        untouched = constraints.get(name) is self.own.pop(name, None)
        if relation is not None:
            self.own[name] = constraint_of(relation)
        if untouched and relation is None:
            constraints.pop(name, None)
        elif untouched:
            constraints[name] = self.own[name]

    def minimise(self, objective: Any, scale: float) -> None:
        self.model.objective = self._own_objective = cp.Expression.cast_to_const(unwrapped(objective))
        self.scale = scale

    def total(self, vector: Any) -> Any:
        return Vector(cp.sum(unwrapped(vector)))

    def product(self, matrix: Any, vector: Any) -> Any:
        return Vector(matrix @ unwrapped(vector))

    def present(self, **names: Any) -> None:
        vars(self.model).update(names)

    def divide(self, layouts: list[Layout], objective: Callable[[int], Any]) -> None:
        whole, first_bus = self.model, 0
        whole.periods = []
        for t, layout in enumerate(layouts):
            names = {name: getattr(whole, name)[at] for name, (_, at) in layout.items()}
            names |= {_ORDERS[name]: pd.Index(layout[name][0]) for name in _ORDERS.keys() & layout}
            rows = layout["p"][1]
            names |= {end: getattr(whole, end)[rows] - first_bus for end in ("from_bus", "to_bus")}
            names["branch"] = Branch(**{name: value[rows] for name, value in vars(whole.branch).items()})
            whole.periods.append(Period(unwrapped(objective(t)), **names))
            first_bus += len(names["buses"])

    def solve(self, settings: dict[str, Any]) -> Outcome:
        problem = self._problem()
        if not self.has_integers():
            return self._continuous(problem, settings)
        status, bound = solve_integer(problem, *self.search)
        if status not in ("optimal", "feasible"):
            return Outcome(status, f"SCIP ended as {status}, with no solution", bound, integer=True)
        # SCIP meets a cone only roughly, so the conic solver finishes with the integers fixed.
        fixed = {id(v): cp.Constant(v.value) for v in problem.variables() if is_integer(v)}
        constraints = [c.args[0] == c.args[0].value if _is_set(c) else c for c in problem.constraints]
        objective, *constraints = (part.tree_copy(fixed) for part in (problem.objective, *constraints))
        self._continuous(cp.Problem(objective, [c for c in constraints if c.variables()]), settings)
        return Outcome("optimal", f"SCIP ended as {status}", bound, integer=True)

    def _continuous(self, problem: Any, settings: dict[str, Any]) -> Outcome:
        """CVXPY makes the matrices in Clarabel's form, whichever solver is to have them."""
        options = {"use_quad_obj": self._solver != "ecos"}
        data, chain, inverse = problem.get_problem_data(
            "CLARABEL", ignore_dpp=not problem.is_dpp(), solver_opts=options
        )
        c, dims, scale = data["c"], data["dims"], self.scale
        if getattr(dims, "pnd", None):
            raise ValueError("the solvers here take no power cone of more than three dimensions")
        P = sparse.csc_matrix(data.get("P", (len(c), len(c)))) / scale
        sizes = dims.zero, dims.nonneg, dims.soc, dims.psd, dims.exp, dims.p3d
        program = Program(P, c / scale, sparse.csc_matrix(data["A"]), data["b"], *sizes)
        outcome, x, z = cones.solve(self._solver, program, settings, scale, inverse[-1]["offset"] / scale)
        if outcome.status == "optimal":
            record = SimpleNamespace(status="Solved", x=x, z=scale * z, obj_val=0, solve_time=0, iterations=0)
            problem.unpack_results(record, chain, inverse)
        return outcome

    def _problem(self) -> Any:
        """The compiled problem, made again only if the model has been changed."""
        objective, named = self.model.objective, constraints_of(self.model)
        parts = [objective, *(constraint for entry in named.values() for constraint in flat(entry))]
        if list(map(id, parts)) != list(map(id, self._compiled[0])):
            if not (isinstance(objective, cp.Expression) and objective.is_scalar() and objective.is_convex()):
                raise ValueError("the objective is not one expression that CVXPY can see to be convex")
            for name, entry in named.items():
                if not all(constraint.is_dcp() for constraint in flat(entry)):
                    raise ValueError(f"the constraint {name!r} is not one that CVXPY can see to be convex")
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*too many subexpressions")
                self._compiled = parts, cp.Problem(cp.Minimize(objective), parts[1:])
        return self._compiled[1]

    def has_integers(self) -> bool:
        problem = self._problem()
        return any(map(is_integer, problem.variables())) or any(map(_is_set, problem.constraints))

    def values(self) -> dict[str, np.ndarray]:
        return {n: np.array(v.value if v.size else [], float) for n, (v, _) in self._variables.items()}

    def sensitivity(self, name: str) -> np.ndarray:
        stated = self.own[name]
        has_dual = self.model.constraints.get(name) is stated and not self.has_integers()
        return np.full(stated.size, -stated.dual_value if has_dual else np.nan)

    def added(self) -> dict[str, Any]:
        """The entries that a user has added to the constraints, or put in place of the library's."""
        return {name: c for name, c in constraints_of(self.model).items() if c is not self.own.get(name)}

    def edits(self) -> tuple[list[str], dict[str, int], bool]:
        counts = dict.fromkeys(self.own.keys() - self.model.constraints.keys(), 0)
        counts |= {name: len(flat(entry)) for name, entry in self.added().items()}
        return (
            [v.name() for v in self._added_variables()],
            counts,
            self.model.objective is not self._own_objective,
        )

    def _added_variables(self) -> list[Any]:
        own = set(map(id, self.leaves.values()))
        return [variable for variable in self._problem().variables() if id(variable) not in own]

    def violations(self) -> dict[str, float]:
        def relative(constraint: Any) -> float:
            size = max(np.max(abs(side.value), initial=1) for side in constraint.args)
            return np.max(constraint.violation(), initial=0) / size

        with np.errstate(invalid="ignore", divide="ignore"):
            named = constraints_of(self.model).items()
            return {name: np.max([0, *map(relative, flat(entry))]) for name, entry in named}

    def additions(self) -> Additions:
        values = {variable.name(): np.array(variable.value)[()] for variable in self._added_variables()}
        prices = {
            name: [c.dual_value for c in entry] if isinstance(entry, list) else entry.dual_value
            for name, entry in ({} if self.has_integers() else self.added()).items()
        }
        return Additions(np.sum(self.model.objective.value - self._own_objective.value), values, prices)

    def __getstate__(self) -> dict[str, Any]:
        constraints_of(self.model)
        return vars(self) | {"_compiled": ([], None), "_next_id": ID_COUNTER.count}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # CVXPY numbers its objects from 1 in each process. New ones must not take the numbers of these.
        ID_COUNTER.count = max(ID_COUNTER.count, state.pop("_next_id"))
        vars(self).update(state)


def _is_set(constraint: Any) -> bool:
    return isinstance(constraint, cp.FiniteSet)
