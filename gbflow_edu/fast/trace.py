"""Record arithmetic on vectors, and reduce it to a few small formulas that hold entry by entry.

Every branch satisfies the same formula with other numbers, so its derivatives need be worked out only once.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

#: A formula, step by step: each is an operation, with the places of the earlier steps that it takes.
Steps = tuple[tuple[Any, ...], ...]
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "pow", "neg")},
    "sin": np.sin,
    "cos": np.cos,
}


def _forward(operation: str) -> Callable[[Any, Any], Any]:
    return lambda self, other: Traced.of(operation, self, other)


def _reflected(operation: str) -> Callable[[Any, Any], Any]:
    return lambda self, other: Traced.of(operation, other, self)


class Traced:
    """A vector, as the operation that makes it from its arguments.

    A ``variable`` or ``parameter`` has the places of its entries among all such. ``take`` has a vector and
    rows. ``sum`` has a vector, and the row of the result to which each of its entries is added.
    """

    __array_ufunc__ = None  # so that array * vector comes here, not to NumPy
    __slots__ = ("arguments", "operation", "size", "sums")

    def __init__(self, operation: str, arguments: tuple[Any, ...], size: int, sums: bool = False) -> None:
        self.operation, self.arguments, self.size, self.sums = operation, arguments, size, sums

    @classmethod
    def of(cls, operation: str, *arguments: Any) -> "Traced":
        traced = [argument for argument in arguments if isinstance(argument, Traced)]
        return cls(operation, arguments, traced[0].size, traced[0].sums or traced[-1].sums)

    __add__, __radd__ = _forward("add"), _reflected("add")
    __sub__, __rsub__ = _forward("sub"), _reflected("sub")
    __mul__, __rmul__ = _forward("mul"), _reflected("mul")
    __truediv__, __rtruediv__ = _forward("truediv"), _reflected("truediv")
    __pow__ = _forward("pow")

    def __neg__(self) -> "Traced":
        return Traced.of("neg", self)

    def __getitem__(self, rows: Any) -> "Traced":
        rows = np.arange(self.size)[rows]
        return Traced("take", (self, rows), len(rows), self.sums)

    def summed(self, into: np.ndarray, size: int) -> "Traced":
        return Traced("sum", (self, into), size, True)

    def uses(self, other: "Traced") -> bool:
        return self is other or any(isinstance(a, Traced) and a.uses(other) for a in self.arguments)


def terms(vector: Any, rows: np.ndarray, weights: Any = 1.0) -> Iterator[tuple[Any, np.ndarray, np.ndarray]]:
    """The vector as terms that hold no sum: each with the row that each entry adds to, and its weight."""
    if not (isinstance(vector, Traced) and vector.sums):
        if isinstance(vector, Traced) or np.any(vector):
            yield vector, rows, np.full(len(rows), weights, float)
        return
    operation, first, second = vector.operation, vector.arguments[0], vector.arguments[-1]
    if operation == "sum":
        yield from terms(first, rows[second], weights[second] if np.ndim(weights) else weights)
    elif operation in ("add", "sub"):
        yield from terms(first, rows, weights)
        yield from terms(second, rows, weights if operation == "add" else -weights)
    elif operation == "neg":
        yield from terms(first, rows, -weights)
    elif operation in ("mul", "truediv") and not isinstance(second, Traced):
        yield from terms(first, rows, _OPERATIONS[operation](weights, second))
    elif operation == "mul" and not isinstance(first, Traced):
        yield from terms(second, rows, weights * first)
    else:
        raise ValueError("a sum over the network can only be added to, or scaled by numbers")


class Formula:
    """Terms of one length, as a single formula in a few variables, parameters and numbers."""

    def __init__(self, size: int, definitions: dict[int, Traced]) -> None:
        self.size, self._definitions = size, definitions
        #: For each kind of input, what it is entry by entry: a place, or the number itself.
        self.inputs: dict[str, list[np.ndarray]] = {"variable": [], "parameter": [], "number": []}
        #: The step that gives each term.
        self.outputs: list[int] = []
        self._steps: dict[tuple[Any, ...], int] = {}
        self._seen: dict[tuple[Any, ...], int] = {}

    @property
    def steps(self) -> Steps:
        return tuple(self._steps)

    def add(self, term: Any) -> None:
        self.outputs.append(self._place(term, None))

    def _place(self, vector: Any, rows: np.ndarray | None) -> int:
        """The step that gives these rows of a vector."""
        key = (id(vector), None if rows is None else rows.tobytes())
        if key not in self._seen:
            self._seen[key] = self._first_place(vector, rows)
        return self._seen[key]

    def _first_place(self, vector: Any, rows: np.ndarray | None) -> int:
        if not isinstance(vector, Traced):
            numbers = np.asarray(vector if rows is None or not np.ndim(vector) else vector[rows])
            # Most networks have no taps or no conductances, and their formulas are shorter for it.
            if not numbers.ndim or (numbers[0] in (0, 1) and (numbers == numbers[0]).all()):
                return self._step("constant", float(numbers.flat[0]))
            return self._input("number", numbers)
        operation, arguments = vector.operation, vector.arguments
        if id(vector) in self._definitions:
            return self._place(self._definitions[id(vector)], rows)
        if operation in self.inputs:
            return self._input(operation, arguments[0] if rows is None else arguments[0][rows])
        if operation == "take":
            return self._place(arguments[0], arguments[1] if rows is None else arguments[1][rows])
        return self._step(operation, *[self._place(argument, rows) for argument in arguments])

    def _input(self, kind: str, values: np.ndarray) -> int:
        key = (kind, values.tobytes())
        if key not in self._seen:
            self._seen[key] = self._step(kind, len(self.inputs[kind]))
            self.inputs[kind].append(values)
        return self._seen[key]

    def _step(self, *step: Any) -> int:
        return self._steps.setdefault(step, len(self._steps))


def evaluate(steps: Steps, inputs: dict[str, Any]) -> list[Any]:
    """The value of each step, on arrays or on symbols."""
    values: list[Any] = []
    for operation, *arguments in steps:
        if operation == "constant":
            values.append(arguments[0])
        elif operation in inputs:
            values.append(inputs[operation][arguments[0]])
        elif hasattr(first := values[arguments[0]], operation):
            values.append(getattr(first, operation)())
        else:
            values.append(_OPERATIONS[operation](*(values[place] for place in arguments)))
    return values
