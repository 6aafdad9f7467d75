"""The sizes in which a solver sees a network. They follow what can flow, and never a limit out of reach."""

from collections.abc import Sequence

import numpy as np

from ..equations import Bounds
from ..network import Network
from ..network.grid import Grid, typical_capacity

#: The power of the base in each quantity that an open model or an equation shows.
DIMENSIONS = {
    **dict.fromkeys(["p", "q", "po", "qo", "pg", "qg", "dc_p", "dc_q_from", "dc_q_to", "S", "G", "B"], 1),
    **dict.fromkeys(["pd", "qd", "pd_min", "pd_max", "qd_min", "qd_max", "pd_flexible", "qd_flexible"], 1),
    **dict.fromkeys(["charge", "discharge", "level", "eq8", "eq9", "eq18", "eq19", "eq37", "eq38"], 1),
    **{"K": 2, "R": -1, "X": -1, "xi": -1, "value": -1},
}


def units(grid: Grid) -> dict[str, float]:
    """The factors that put a model's quantities on the case's own base, where its user expects them."""
    return {name: grid.unit**power for name, power in DIMENSIONS.items()}


def fitted_grid(network: Network, storage_mw: Sequence[float] = ()) -> Grid:
    """On the base that fits the demand, unless far more than that can be traded, as by a large battery."""
    grid = Grid(network)
    flexible = np.nansum(abs(grid.bus["pd_max_mw"])) / grid.base
    if grid.base >= 100 or not (flexible or any(storage_mw) or (grid.pmin < 0).any()):
        return grid
    carried = typical_capacity(np.hypot(grid.R, grid.X), grid.base) / grid.base
    stores = np.divide(storage_mw, grid.base)
    gives, takes = (
        np.clip(np.nan_to_num([*limits, *stores]), 0, carried)
        for limits in ([*grid.pmax, 0], [*-grid.pmin, flexible])
    )
    traded = min(np.minimum(gives, takes.sum() - takes).sum(), carried)
    return (
        grid if traded < 300 else Grid(network, min(100, grid.base * 10 ** np.floor(np.log10(traded / 30))))
    )


def natural_size(limit: np.ndarray) -> np.ndarray:
    """The size relative to which a limit is met: 1, or for a small one the power of ten above it."""
    return 10 ** np.ceil(np.log10(np.where((limit > 0) & (limit < 0.1), limit, 1)))


def rating_size(rating: np.ndarray) -> np.ndarray:
    """A rating is squared, so a large one is divided by its own size too."""
    return natural_size(rating) * 10 ** np.floor(np.log10(np.where(rating > 30, rating, 1)))


def middle(bounds: Bounds, grid: Grid) -> np.ndarray:
    """Where a local solver starts: halfway between two limits, unless one lies far beyond the demand."""
    near = np.maximum(-bounds.lower, bounds.upper) <= 30 * max(1, abs(grid.pd).sum())
    return np.clip(np.add(*bounds, out=np.zeros(len(near)), where=near) / 2, *bounds)


def typical_price(slopes: np.ndarray, grid: Grid) -> float:
    """The generators' mean marginal cost in $/h per unit, without those far too costly to be needed."""
    order = np.argsort(slopes)
    # By merit order, the last unit that is needed sets the price. A free one says nothing of its size.
    enough = (np.maximum(grid.pmax, 0)[order].cumsum() >= grid.pd.sum()) & (slopes[order] > 1e-6 * grid.base)
    marginal = slopes[order][enough.argmax() if enough.any() else -1]
    return float(slopes[slopes <= 30 * marginal].mean())


def typical_flow(grid: Grid) -> np.ndarray:
    """The unit in which a conic solver sees each flow, chosen so that every branch's loss is of one size.

    Impedances span five orders of magnitude in case89pegase. In plain per unit, SCS does not converge there.
    """
    drawn = grid.pd, grid.qd, grid.gs, abs(grid.bs) + abs(grid.line_shunt("b"))
    demand = np.max([np.bincount(grid.island, abs(each)) for each in drawn], axis=0)[grid.island[grid.start]]
    return np.minimum(0.4 / np.maximum(np.hypot(grid.R, grid.X), 1e-12) ** 0.5, np.clip(demand, 0.1, 30))
