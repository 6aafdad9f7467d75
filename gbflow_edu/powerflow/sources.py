"""Generators and the ends of DC lines, with the part that each plays in a power flow."""

import warnings

import numpy as np

from ..errors import CaseWarning
from ..network.grid import Grid
from ..physics.nodes import Nodes

# Stands in for an infinite reactive limit, per unit, when sources share a bus.
_WIDE = 1e4


class Sources:
    """Generators first, then the DC lines' sending ends, then their receiving ends.

    ``power`` is what each gives to its bus. Those that ``hold`` their voltage vary their reactive power,
    and each ``slack`` varies its active power too.
    """

    def __init__(self, grid: Grid, nodes: Nodes, dispatched: bool = False) -> None:
        self.grid, self.nodes, self._dispatched = grid, nodes, dispatched
        unit, line = grid.generator, grid.dc_line
        self.at = np.concatenate([grid.at, grid.dc_start, grid.dc_end])
        self.node, self._units = nodes.of[self.at], len(grid.at)
        circle = np.sqrt(np.maximum(grid.smax**2 - (unit["p_mw"] / grid.base) ** 2, 0))
        self.qmin = np.append(np.fmax(grid.qmin, -circle), grid.dc_qmin)
        self.qmax = np.append(np.fmin(grid.qmax, circle), grid.dc_qmax)
        self.stopped = np.zeros(len(self.at), dtype=bool)
        sent = line["p_mw"] / grid.base
        self.power = np.concatenate([unit["p_mw"] / grid.base, -sent, grid.dc_received(sent)]) + 0j
        self.power.imag = (
            np.concatenate([unit["q_mvar"], line["qg_from_mvar"], line["qg_to_mvar"]]) / grid.base
        )

        self.slack = self._slacks()
        self.vm = np.concatenate([unit["vm_pu"], line["vm_from_pu"], line["vm_to_pu"]])
        unset = self.slack[np.isnan(self.vm[self.slack])]
        self.vm[unset] = np.where(grid.bus["vm_pu"] > 0, grid.bus["vm_pu"], 1)[self.at[unset]]
        has_set_point = ~np.isnan(self.vm)
        held = grid.bus["type"] >= 2
        held[self.at[self.slack]] = held[self.at[self._units :][has_set_point[self._units :]]] = True
        self.hold = held[self.at] & has_set_point

    @property
    def of_generators(self) -> np.ndarray:
        return self.power[: self._units]

    @property
    def of_dc_lines(self) -> np.ndarray:
        return self.power[self._units :].reshape(2, -1)

    def by_bus(self) -> np.ndarray:
        return self.grid.per_bus(self.at, self.power)

    def set_voltages(self, vm: np.ndarray) -> None:
        """Put each held node at its set point: as in MATPOWER, that of its last source."""
        at, node = self.at[self.hold], self.node[self.hold]
        by_bus = np.zeros(self.grid.size)
        by_bus[at] = self.vm[self.hold]
        wanted = by_bus[at] / abs(self.nodes.ratio[at])
        vm[node] = wanted
        if (overruled := np.flatnonzero(abs(vm[node] - wanted) > 1e-5)).size:
            loser = overruled[0]
            first, last = self.grid.bus["label"][[at[loser], at[node == node[loser]][-1]]]
            warnings.warn(
                f"{self.grid.network.name}: closed switches join buses {first} and {last}, whose voltage "
                f"set points differ: that of bus {last} holds",
                CaseWarning,
                stacklevel=4,
            )

    def supply(self, shortfall: np.ndarray) -> None:
        """Meet each node's shortfall: active power from its slack, and reactive power by the room left.

        Sources start from the middle of their ranges, as in MATPOWER, unless a dispatch has set them.
        """
        self.power[self.slack] += shortfall.real[self.node[self.slack]]
        node, present = self.node[self.hold], self.power.imag[self.hold]
        low, high = (
            np.nan_to_num(limit[self.hold], nan=default, posinf=_WIDE, neginf=-_WIDE)
            for limit, default in [(self.qmin, -_WIDE), (self.qmax, _WIDE)]
        )
        start = present if self._dispatched else (low + high) / 2
        needed = np.bincount(node, present - start)[node] + shortfall.imag[node]
        room = abs(np.where(needed > 0, high, low) - start) + 1e-12
        self.power.imag[self.hold] = start + needed * (room / np.bincount(node, room)[node])

    def follow_dc_slacks(self) -> bool:
        """Let the far end of a DC line that balances an island follow it. Returns whether any moved."""
        ends, lines = np.divmod(
            self.slack[self.slack >= self._units] - self._units, len(self.grid.dc_start) or 1
        )
        given = self.of_dc_lines.real
        matching = np.array([-self.grid.dc_sent(given[1]), self.grid.dc_received(-given[0])])[1 - ends, lines]
        moved = abs(matching - given[1 - ends, lines]).max(initial=0) > 1e-9
        if moved:
            given[1 - ends, lines] = matching
        return bool(moved)

    def stop_at_limits(self) -> bool:
        """Fix each source that is past a reactive limit, except at a slack. Returns whether any was."""
        within = np.clip(self.power.imag, self.qmin, self.qmax)
        past = (abs(within - self.power.imag) > 1e-9) & ~(
            self.hold & np.isin(self.node, self.node[self.slack])
        )
        self.power.imag[past] = within[past]
        self.hold &= ~past
        self.stopped |= past
        return bool(past.any())

    def _slacks(self) -> np.ndarray:
        """The sources that balance the islands.

        That is the first generator at each bus of type 3. An island with none takes a DC line that ends at
        such a bus, or else a generator, or else any DC line; a line must lead to an island already balanced.
        """
        grid, count = self.grid, len(self.grid.dc_start)
        kind, island = grid.bus["type"][self.at], grid.island[self.at]
        is_unit = np.arange(len(self.at)) < self._units
        far_island = np.concatenate([island[is_unit], np.roll(island[~is_unit], count)])
        unpowered = ~np.isin(island, island[is_unit])
        awaits_line = np.isin(island, island[~is_unit & (kind == 3)])

        def one_each(rows: np.ndarray, groups: np.ndarray) -> np.ndarray:
            """In each group, the first source at the first of its buses that could hold a voltage."""
            rows = rows[np.lexsort((self.at[rows], kind[rows] < 2, kind[rows] < 3))]
            return rows[np.unique(groups[rows], return_index=True)[1]]

        slack = one_each(np.flatnonzero(is_unit & (kind == 3)), self.node)
        while (waiting := ~np.isin(island, island[slack])).any():
            fed = waiting & ~is_unit & np.isin(far_island, island[slack])
            choices = [
                np.flatnonzero(waiting & is_unit & ~awaits_line),
                np.flatnonzero(fed & (kind == 3)),
                np.flatnonzero(fed & unpowered),
                np.flatnonzero(waiting & is_unit & (island == island[np.argmax(waiting & is_unit)])),
            ]
            slack = np.append(slack, one_each(next(rows for rows in choices if rows.size), island))
        return slack
