"""Find the value in a network's data that is most likely to have misled a solver."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..models.data import Data
from ..network.grid import Grid


def likely_cause(grids: Sequence[Grid]) -> str:
    """A sentence to add to an error, if any value is far from the usual size."""
    ratio, value = max(extreme for grid in grids for extreme in _extremes(grid))
    return (
        f". The likely cause is {value}, which is far from the size of the other data" if ratio > 1e4 else ""
    )


def _extremes(grid: Grid) -> Iterator[tuple[float, str]]:
    """The values that are furthest from the usual size of their kind, each with its ratio to that size."""
    labels, given = grid.generator["label"], Data(grid, 0)
    slopes = given.curves["cost"].slopes(given.starts["pg"])
    if given.price:
        cost = slopes.max() / grid.base
        yield slopes.max() / given.price, f"generator {labels[slopes.argmax()]}'s cost of {cost:.3g} $/MWh"
    for column in ("pmin_mw", "pmax_mw", "qmin_mvar", "qmax_mvar"):
        values = grid.generator[column]
        row = int(np.argmax(size := abs(np.where(np.isfinite(values), values, 0))))
        yield size[row] / grid.base, f"generator {labels[row]}'s {column} of {values[row]:.3g}"
    impedance = np.where(grid.switch, np.nan, np.hypot(grid.R, grid.X))
    if not grid.switch.all():
        row = int(np.nanargmax(ratios := np.exp(abs(np.log(impedance / np.nanmedian(impedance))))))
        value = impedance[row] / grid.unit
        yield ratios[row], f"the impedance of {grid.describe_branch(row)}, {value:.3g} p.u."
