"""Affine expressions that do arithmetic as arrays do. An equation called on them yields its own matrix."""

from typing import Any

import numpy as np

_NO_TERMS = np.empty(0, int), np.empty(0, int), np.empty(0)


class Affine:
    """A vector: to ``constant[rows[k]]``, term k adds ``weights[k]`` times the variable ``columns[k]``.

    For the sake of quadratic costs, the negative column ``~j`` stands for the square of variable j.
    """

    __array_ufunc__ = None  # so that array * vector comes here, not to NumPy
    __slots__ = ("columns", "constant", "rows", "weights")

    def __init__(self, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, constant: np.ndarray):
        self.rows, self.columns, self.weights, self.constant = rows, columns, weights, constant

    @classmethod
    def of(cls, value: Any, size: int) -> "Affine":
        return value if isinstance(value, Affine) else cls(*_NO_TERMS, np.full(size, value, float))

    @classmethod
    def stacked(cls, parts: list["Affine"]) -> "Affine":
        starts = np.cumsum([0, *map(len, parts)])
        return cls(
            np.concatenate([part.rows + start for part, start in zip(parts, starts, strict=False)]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.constant for part in parts]),
        )

    def summed(self, into: np.ndarray, size: int) -> "Affine":
        """A vector of this size, to whose entry ``into[i]`` entry i is added."""
        return Affine(into[self.rows], self.columns, self.weights, np.bincount(into, self.constant, size))

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, wanted: Any) -> "Affine":
        wanted = (every := np.arange(len(self)))[wanted]
        if len(self.rows) == len(every) and (self.rows == every).all():  # one term a row, as in a variable
            terms = self.columns[wanted], self.weights[wanted]
            return Affine(np.arange(len(wanted)), *terms, self.constant[wanted])
        counts = np.bincount(self.rows, minlength=len(self))
        taken = counts[wanted]
        rows = np.repeat(np.arange(len(wanted)), taken)
        # Sorted by row, each wanted row's terms are one run, which is copied to its new place.
        runs = counts.cumsum()[wanted] - taken.cumsum()
        terms = np.argsort(self.rows, kind="stable")[np.arange(len(rows)) + runs[rows]]
        return Affine(rows, self.columns[terms], self.weights[terms], self.constant[wanted])

    def __add__(self, other: Any) -> "Affine":
        if isinstance(other, int) and other == 0:
            return self
        if not isinstance(other, Affine):
            constant = self.constant + other
            if len(constant) == len(self):
                return Affine(self.rows, self.columns, self.weights, constant)
            other = Affine.of(other, len(constant))
        if len(self) != len(other):
            one, many = (self, other) if len(self) == 1 else (other, self)
            if len(one) != 1:
                raise ValueError(f"vectors of {len(self)} and {len(other)} entries cannot be added")
            return one[np.zeros(len(many), int)] + many
        return Affine(
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.weights, other.weights]),
            self.constant + other.constant,
        )

    def __mul__(self, factor: Any) -> "Affine":
        if isinstance(factor, Affine):
            raise ValueError("a convex model cannot multiply two variables")
        each = factor[self.rows] if isinstance(factor, np.ndarray) and factor.ndim else factor
        return Affine(self.rows, self.columns, self.weights * each, self.constant * factor)

    def __pow__(self, power: int) -> "Affine":
        plain = np.array_equal(self.rows, np.arange(len(self))) and (self.columns >= 0).all()
        if power != 2 or not plain or self.constant.any():
            raise ValueError("a convex model can take no power but the square of a variable")
        return Affine(self.rows, ~self.columns, self.weights**2, self.constant)

    def __neg__(self) -> "Affine":
        return Affine(self.rows, self.columns, -self.weights, -self.constant)

    def __sub__(self, other: Any) -> "Affine":
        return self + -other

    def __rsub__(self, other: Any) -> "Affine":
        return -self + other

    def __truediv__(self, divisor: Any) -> "Affine":
        return self * (1 / divisor)

    __radd__, __rmul__ = __add__, __mul__
