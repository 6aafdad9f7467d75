"""The parts of a network that are cut off from its reference buses, and the load that they lose."""

from typing import NamedTuple

import numpy as np

from ..network import columns_of, rows_of
from ..network.grid import Grid
from ..text import counted, listed


class Part(NamedTuple):
    buses: tuple[int, ...]
    demand_mw: float
    lost_load_mw: float
    slack: int | None

    def __str__(self) -> str:
        return (
            f"{counted(len(self.buses), 'bus')} ({listed(list(map(str, self.buses)))}) with "
            f"{self.demand_mw:,.4g} MW of demand, of which {self.lost_load_mw:,.4g} MW is lost"
            + (f"; generator {self.slack} was made its slack" if self.slack else "")
        )


def cut_off_parts(grid: Grid, slacks: np.ndarray) -> tuple[Part, ...]:
    """``slacks`` marks the generators that balance an island. A unit with no limit gives its set point."""
    if (grid.cut_off < 0).all():
        return ()
    bus, unit, parts = columns_of(grid.network, "bus"), grid.generator, []
    part_of_unit = grid.cut_off[rows_of(grid.network, "bus", unit["bus"])]
    most = np.fmin(unit["pmax_mw"], unit["smax_mva"])
    most = np.where(np.isfinite(most), most, unit["p_mw"])
    for part in np.unique(grid.cut_off[grid.cut_off >= 0]):
        buses, units = grid.cut_off == part, part_of_unit == part
        demand = bus["pd_mw"][buses]
        # With no generator a part is dead, and its negative loads supply nothing.
        total = float((demand if units.any() else demand.clip(0)).sum())
        slack = next(iter(unit["label"][units & slacks].tolist()), None)
        lost = max(total - float(most[units].clip(0).sum()), 0.0)
        parts.append(Part(tuple(bus["label"][buses].tolist()), total, lost, slack))
    return tuple(parts)
