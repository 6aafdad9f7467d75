"""The semidefinite relaxation: the second-order cone one, and a block of W = v·vᴴ for each clique."""

from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from .. import equations as eq
from ..errors import CaseError
from ..physics.nodes import Nodes
from .branchflow import Relaxed
from .cliques import TooLarge, chordal_cliques
from .formulation import FREE, Reading

#: The most buses in one block. The work of a block grows with the sixth power of that number.
LARGEST_CLIQUE = 20


class SemidefiniteRelaxation(Relaxed):
    """Entries of W are all near 1, and differ by as little as the voltages do.

    So the variables are the small parts, ``apart`` = |vi − vj|² and ``across`` = Im Wij, and each block is
    stated on differences of voltage. Stated on W itself, it leaves Clarabel short of its tolerance.
    """

    solvers, by_element, open_taps = ("clarabel", "scs"), False, False

    def network(self) -> None:
        grid = self.grid
        # A block that held both ends of a closed switch would be singular at every feasible point.
        nodes = Nodes(grid)
        node, factor = nodes.first[nodes.of], nodes.ratio
        rows = np.flatnonzero(~grid.switch)
        start, end = node[grid.start[rows]], node[grid.end[rows]]
        ratio = (grid.tap * np.exp(1j * grid.shift) / (factor[grid.start] * factor[grid.end].conj()))[rows]
        typical_drop = 0.4 * np.hypot(grid.R, grid.X)[rows] ** 0.5 + abs(ratio - 1)
        try:
            edges = zip(start.tolist(), end.tolist(), (typical_drop**2).tolist(), strict=True)
            self.cliques, links = chordal_cliques(grid.size, edges, LARGEST_CLIQUE)
        except TooLarge:
            raise CaseError(
                f"{grid.network.name} is too meshed for model='sdp': it needs a clique of more than "
                f"{LARGEST_CLIQUE} buses, which is the limit; model='relaxed' gives a weaker bound"
            ) from None
        super().network()

        pairs = {(i, j): length for i, near in enumerate(links) for j, length in near.items() if i < j}
        self._pair = {pair: k for k, pair in enumerate(pairs)}
        # The last place is for a bus paired with itself.
        self._drop = np.minimum(np.sqrt([*pairs.values(), 1]), 1)
        if pairs:
            labels, drop = np.arange(len(pairs)), self._drop[:-1]
            self._apart = self.backend.variable("apart", labels, FREE, 0, drop**2)
            self._across = self.backend.variable("across", labels, FREE, 0, drop)
        if rows.size:
            self._tie_to_flows(rows, start, end, ratio)
        for number, clique in enumerate(self.cliques):
            if len(clique) > 2:  # For two buses, the branch's cone says the same.
                self._block(number, np.array(clique))

    def read(self) -> Reading:
        reading = super().read()
        worst = 0.0
        for clique in (clique for clique in self.cliques if len(clique) > 1):
            real, imaginary = self._entries(*_every_pair(np.array(clique)))
            *_, second, first = np.linalg.eigvalsh((real + 1j * imaginary).reshape(len(clique), -1))
            worst = max(worst, float(second / first))
        return reading._replace(rank_gap=worst)

    def _places(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        ends = zip(np.minimum(i, j).tolist(), np.maximum(i, j).tolist(), strict=True)
        return np.array([self._pair.get(pair, -1) for pair in ends])

    def _entries(self, i: np.ndarray, j: np.ndarray) -> tuple[Any, Any]:
        """The real and imaginary parts of Wij."""
        if not self._pair:
            return self.V[i], 0
        places, sign = np.maximum(self._places(i, j), 0), np.sign(j - i)
        return (self.V[i] + self.V[j] - abs(sign) * self._apart[places]) / 2, sign * self._across[places]

    def _tie_to_flows(self, rows: np.ndarray, start: np.ndarray, end: np.ndarray, ratio: np.ndarray) -> None:
        """By (12) and (11), a branch's flows fix its entry of W. Parallel branches thus come to share one."""
        b, labels = self.branch, self.branches[rows]
        x, y = (b.Vs - eq.in_phase_drop(b))[rows], eq.quadrature_drop(b)[rows]
        (real, imaginary), drop = self._entries(start, end), self._drop[self._places(start, end)]
        real, imaginary = real - ratio.real * x + ratio.imag * y, imaginary - ratio.real * y - ratio.imag * x
        for part, residual in [("real", real / drop**2), ("imaginary", imaginary / drop)]:
            self.record(f"w_{part}", labels, f"the flows fix the {part} part of W", eq.Equal(residual, 0))

    def _block(self, number: int, clique: np.ndarray) -> None:
        size, pairs = len(clique), _every_pair(clique)
        drop = self._drop[self._places(*pairs)].reshape(size, size)
        # Each voltage but the first gives way to its difference from the nearest one before it.
        differences = np.eye(size)
        for k in range(1, size):
            nearest = drop[k, :k].argmin()
            differences[k, [k, nearest]] = np.array([1, -1]) / drop[k, nearest]
        on_differences = sparse.csr_array(np.kron(differences, differences))
        of_real, of_imaginary, of_free = _real_form(size)
        real, imaginary = self._entries(*pairs)
        free = self.backend.variable(f"free_{number}", np.arange(of_free.shape[1]), FREE, 0)
        parts = [
            (of_real @ on_differences, real),
            (of_imaginary @ on_differences, imaginary),
            (of_free, free),
        ]
        entries = sum(self.backend.product(matrix.tocsc(), vector) for matrix, vector in parts)
        words = "each clique's block of W is positive semidefinite"
        self.record(f"block_{number}", self.buses[clique], words, eq.Semidefinite(2 * size, entries))


def _every_pair(clique: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.repeat(clique, len(clique)), np.tile(clique, len(clique))


@cache
def _real_form(size: int) -> list[sparse.csr_array]:
    """A + jB is semidefinite if and only if [[A + D, E − B], [E + B, A − D]] is, for some symmetric D and E.

    These are the maps to its upper triangle from A, from B, and from D and E. Zero would do for D and E, but
    then the dual is not unique, and the solver ends less accurate.
    """
    column, row = np.tril_indices(2 * size)
    i, j, rows = row % size, column % size, np.arange(len(row))
    corner = (row < size) & (column >= size)
    half = size * (size + 1) // 2
    in_triangle = np.maximum(i, j) * (np.maximum(i, j) + 1) // 2 + np.minimum(i, j)
    maps = [
        (np.where(corner, 0.0, 1), i * size + j, size**2),
        (np.where(corner, -1.0, 0), i * size + j, size**2),
        (np.where(row >= size, -1.0, 1), in_triangle + half * corner, 2 * half),
    ]
    return [sparse.csr_array((signs, (rows, places)), (len(rows), width)) for signs, places, width in maps]
