"""The functions that Ipopt calls: one entry's derivatives, made once and mapped over the network."""

from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from .trace import Formula, Steps, evaluate


class Group(NamedTuple):
    """A formula, and for each of its terms and entries the row to which it adds and with what weight."""

    formula: Formula
    rows: list[np.ndarray]
    weights: list[np.ndarray]


class _Entry(NamedTuple):
    """Functions of one entry's variables and data, with where each derivative's nonzeros lie."""

    value: Any
    jacobian: Any
    hessian: Any
    jacobian_places: np.ndarray
    hessian_places: np.ndarray


@lru_cache(maxsize=256)
def _entry(steps: Steps, outputs: tuple[int, ...], variables: int, parameters: int, numbers: int) -> _Entry:
    x, data = ca.SX.sym("x", variables), ca.SX.sym("data", parameters + numbers)
    known = ca.vertsplit(data) if parameters + numbers else []
    inputs = {"variable": ca.vertsplit(x), "parameter": known[:parameters], "number": known[parameters:]}
    values = evaluate(steps, inputs)
    value, multipliers = ca.vertcat(*(ca.SX(values[at]) for at in outputs)), ca.SX.sym("y", len(outputs))
    jacobian, hessian = ca.jacobian(value, x), ca.triu(ca.hessian(ca.dot(multipliers, value), x)[0])
    given = [x, data]

    def function(name: str, arguments: list[Any], result: Any) -> Any:
        return ca.Function(name, arguments, [ca.vertcat(ca.SX(0, 1), *result.nonzeros())], {"cse": True})

    return _Entry(
        function("value", given, ca.densify(value)),
        function("jacobian", given, jacobian),
        function("hessian", [*given, multipliers], hessian),
        *(np.array(matrix.sparsity().get_triplet(), int) for matrix in (jacobian, hessian)),
    )


class Sums:
    """Adds up many numbers into the nonzeros of one matrix."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._numbers: list[Any] = []
        self._places: list[np.ndarray] = []
        self._factors: list[np.ndarray] = []

    def add(self, numbers: Any, rows: np.ndarray, columns: Any, factors: Any = 1.0) -> None:
        """Each column of the arguments belongs to one entry of a formula."""
        self._numbers.append(numbers)
        self._places.append((columns * self._shape[0] + rows).T.ravel())
        self._factors.append(np.full(rows.shape, factors, float).T.ravel())

    def total(self, dense: bool = False) -> Any:
        height, width = self._shape
        if not self._numbers:
            return ca.MX.zeros(height, width) if dense else ca.MX(height, width)
        places, factors = np.concatenate(self._places), np.concatenate(self._factors)
        filled, slots = (
            (np.arange(height * width), places) if dense else np.unique(places, return_inverse=True)
        )
        adder = ca.DM(_pattern(len(filled), np.arange(len(places) + 1), slots), factors.tolist())
        sums = ca.mtimes(adder, ca.veccat(*self._numbers))
        if dense:
            return ca.densify(sums)
        starts = np.searchsorted(filled, height * np.arange(width + 1))
        return ca.sparsity_cast(sums, _pattern(height, starts, filled % height))


def _pattern(height: int, starts: np.ndarray, rows: np.ndarray) -> Any:
    return ca.Sparsity(height, len(starts) - 1, starts.tolist(), rows.tolist())


def functions(goal: list[Group], constraints: list[Group], places: np.ndarray, rows: int) -> tuple[Any, ...]:
    """The problem, and the options that hand Ipopt its derivatives.

    ``places`` gives each variable's place among Ipopt's own. The problem's parameters are those of ``data``.
    """
    size, groups = int(places.max()) + 1, [*goal, *constraints]
    ends = np.cumsum([0, 1, *(_width(group.formula) * group.formula.size for group in groups)]).tolist()
    x, p = ca.MX.sym("x", size), ca.MX.sym("p", ends[-1])
    factor, *tables = ca.vertsplit(p, ends)
    weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", rows)
    f, g, gradient = Sums((1, 1)), Sums((rows, 1)), Sums((size, 1))
    jacobian, hessian = Sums((rows, size)), Sums((size, size))
    for k, (group, table) in enumerate(zip(groups, tables, strict=True)):
        formula, count, is_goal = group.formula, group.formula.size, k < len(goal)
        into, weights = np.array(group.rows), np.array(group.weights)
        entry = _entry(formula.steps, tuple(formula.outputs), *map(len, formula.inputs.values()))
        columns = places[np.array(formula.inputs["variable"], int).reshape(-1, count)]
        given = _gathered(x, columns), ca.reshape(table, _width(formula), count)
        (f if is_goal else g).add(entry.value.map(count)(*given), into, 0, weights)
        term, variable = entry.jacobian_places
        if term.size and is_goal:
            gradient.add(entry.jacobian.map(count)(*given), columns[variable], 0, weights[term])
        elif term.size:
            jacobian.add(entry.jacobian.map(count)(*given), into[term], columns[variable], weights[term])
        if entry.hessian_places.size:
            first, second = columns[entry.hessian_places]
            # Two of a formula's variables may be one and the same, and then meet on the diagonal twice.
            twice = (first == second) & np.not_equal(*entry.hessian_places)[:, None]
            charged = _gathered(weight * factor if is_goal else multipliers, into) * ca.DM(weights)
            numbers = entry.hessian.map(count)(*given, charged)
            hessian.add(numbers, np.minimum(first, second), np.maximum(first, second), 1 + twice)
    # The first result of two of these is the function itself, which Ipopt never reads from there.
    derivatives = {
        "grad_f": ca.Function("grad_f", [x, p], [ca.MX(1, 1), factor * gradient.total(dense=True)]),
        "jac_g": ca.Function("jac_g", [x, p], [ca.MX(rows, 1), jacobian.total()]),
        "hess_lag": ca.Function("hess_lag", [x, p, weight, multipliers], [hessian.total()]),
    }
    return {"x": x, "p": p, "f": factor * f.total(dense=True), "g": g.total(dense=True)}, derivatives


def data(groups: list[Group], parameters: np.ndarray, factor: float) -> np.ndarray:
    """The factor on the objective, and then each entry's parameters and numbers."""
    inputs = (group.formula.inputs for group in groups)
    tables = ([*(parameters[at] for at in each["parameter"]), *each["number"]] for each in inputs)
    return np.concatenate([[factor], *(np.array(table, float).T.ravel() for table in tables)])


def _width(formula: Formula) -> int:
    return len(formula.inputs["parameter"]) + len(formula.inputs["number"])


def _gathered(vector: Any, places: np.ndarray) -> Any:
    return ca.reshape(vector.nz[places.T.ravel().tolist()], *places.shape)
