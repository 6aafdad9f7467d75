"""The energised part of a network, as per-unit arrays. Data is prepared here; algebra stands elsewhere."""

from collections.abc import Set
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..errors import Infeasible
from ..text import listed
from . import checks, schema, topology
from .curves import curve_fault
from .network import Network, columns_of, is_sound, placed


class Grid:
    """``bus``, ``branch``, ``generator`` and ``dc_line`` hold the columns of what takes part.

    Everything here is per unit on ``base``, which fits the network whatever the case's own base is, so that
    one tolerance serves a house and a continent. A power or current times ``unit`` is on the case's base.
    """

    def __init__(self, network: Network, base: float | None = None, allow_lost_load: bool = False) -> None:
        self.network = network
        self._keep_energised(network, allow_lost_load)
        if not is_sound(network):
            self._drop_faulty_costs()
        self._incidences: dict[bytes, sparse.csc_array] = {}
        bus, branch, generator = self.bus, self.branch, self.generator
        self.base = base = base or self._fitted_base()
        self.unit = base / network.base_mva
        for column in ("r_pu", "x_pu"):
            branch[column] = branch[column] * self.unit
        for column in ("g_from_pu", "g_to_pu", "b_from_pu", "b_to_pu"):
            branch[column] = branch[column] / self.unit
        self.size = len(bus["label"])

        self.pd, self.qd = bus["pd_mw"] / base, bus["qd_mvar"] / base
        self.gs, self.bs = bus["gs_mw"] / base, bus["bs_mvar"] / base
        self.vmin, self.vmax = bus["vmin_pu"], bus["vmax_pu"]
        self.pmin, self.pmax = generator["pmin_mw"] / base, generator["pmax_mw"] / base
        self.qmin, self.qmax = generator["qmin_mvar"] / base, generator["qmax_mvar"] / base
        self.smax = generator["smax_mva"] / base

        # An impedance too small to move a voltage is a closed switch: its admittance would only magnify
        # rounding. The second test keeps ordinary lines under a tiny load, which makes ``base`` tiny.
        impedance = np.hypot(branch["r_pu"], branch["x_pu"])
        usual = np.median(impedance) if (impedance < 1e-8).any() else 0
        self.switch = (impedance < 1e-8) & (impedance < max(1e-8 * self.unit, 1e-6 * usual))
        self.R, self.X = (np.where(self.switch, 0.0, branch[column]) for column in ("r_pu", "x_pu"))
        self.tap = branch["tap"]
        self.rated = (branch["rate_mva"] > 0) & np.isfinite(branch["rate_mva"])
        self.rating = np.where(self.rated, branch["rate_mva"], 0) / base
        #: Within half a turn, but for a whole turn where that closes a loop, as 150° + 150° + 60° does.
        self.shift = topology.consistent_shifts(self.size, self.start, self.end, branch["shift_deg"])
        self.angle_min, self.angle_max = topology.angle_limits(branch, self.shift)

        line = self.dc_line
        self._dc_kept, self._dc_fixed = 1 - line["loss_per_mw"], line["loss_fixed_mw"] / base
        # As in MATPOWER, a negative limit bounds the power at the far end, which then sends it.
        self.dc_pmin, self.dc_pmax = (
            np.where(limit < 0, self.dc_sent(limit), limit)
            for limit in (line["pmin_mw"] / base, line["pmax_mw"] / base)
        )
        self.dc_qmin = np.array([line["qmin_from_mvar"], line["qmin_to_mvar"]]) / base
        self.dc_qmax = np.array([line["qmax_from_mvar"], line["qmax_to_mvar"]]) / base

    def dc_received(self, sent: Any) -> Any:
        """What each DC line gives to its receiving bus, of what it takes from its sending bus."""
        return sent * self._dc_kept - self._dc_fixed

    def dc_sent(self, received: np.ndarray) -> np.ndarray:
        return (received + self._dc_fixed) / self._dc_kept

    def require_optimisable(self, costs: bool = True) -> None:
        """Raise the first fault in the limits, or the ``costs``, of what takes part."""
        self.require_sound(checks.LIMITS | checks.COSTS if costs else checks.LIMITS)

    def require_sound(self, columns: Set[str]) -> None:
        if is_sound(self.network):
            return
        tables = {table: columns_of(self.network, table) for table in schema.COLUMNS}
        for fault in checks.faults({t: (tables[t], rows) for t, rows in self._taking_part.items()}, columns):
            raise placed(self.network, fault)

    def _keep_energised(self, network: Network, allow_lost_load: bool) -> None:
        bus, branch, generator, dc_line = tables = [columns_of(network, table) for table in schema.COLUMNS]
        order = np.argsort(bus["label"])
        start, end, dc_start, dc_end, at = (
            order[np.searchsorted(bus["label"], numbers, sorter=order)]
            for numbers in (
                *(t[e] for t in (branch, dc_line) for e in ("from_bus", "to_bus")),
                generator["bus"],
            )
        )
        live = bus["type"] != 4
        closed = branch["in_service"] & live[start] & live[end]
        linked = dc_line["in_service"] & live[dc_start] & live[dc_end]
        running = generator["in_service"] & live[at]
        island = system = topology.components(len(live), start[closed], end[closed])
        if linked.any():
            system = topology.components(len(live), island[dc_start[linked]], island[dc_end[linked]])[island]

        supplied = np.isin(system, system[at[running]])
        stranded = live & ~supplied & ((bus["pd_mw"] != 0) | (bus["qd_mvar"] != 0) | (bus["pd_min_mw"] > 0))
        if (stranded.any() and not allow_lost_load) or not supplied.any():
            buses = listed([f"bus {number}" for number in bus["label"][stranded]])
            reason = (
                f"no generator can reach the demand at {buses}" if buses else "no generator is in service"
            )
            raise Infeasible(f"{network.name} is infeasible (proved): {reason}", True, (reason,))
        # Where no bus is marked as a reference, the first generator is taken to be the supply.
        fed = system[bus["type"] == 3] if (bus["type"] == 3).any() else system[at[running][:1]]
        #: For each of the network's buses, the number of the cut-off part that it lies in, or else -1.
        self.cut_off = np.where(live & ~(supplied & np.isin(system, fed)), system, -1)
        closed, linked = closed & supplied[start], linked & supplied[dc_start]

        position = np.cumsum(supplied) - 1
        self.start, self.end, self.at = position[start[closed]], position[end[closed]], position[at[running]]
        self.dc_start, self.dc_end = position[dc_start[linked]], position[dc_end[linked]]
        self.island = np.unique(island[supplied], return_inverse=True)[1]
        self._taking_part = dict(zip(schema.COLUMNS, [supplied, closed, running, linked], strict=True))
        self.bus, self.branch, self.generator, self.dc_line = (
            {name: column[rows] for name, column in table.items()}
            for table, rows in zip(tables, self._taking_part.values(), strict=True)
        )

    def _drop_faulty_costs(self) -> None:
        """A calculation that needs no costs sees a faulty one as missing."""
        for table, names in [(self.generator, ["cost", "q_cost"]), (self.dc_line, ["cost"])]:
            faulty = [row for name in names for row, curve in enumerate(table[name]) if curve_fault(curve)]
            for name in names:
                table[name][faulty] = None

    def _fitted_base(self) -> float:
        """The power of ten below the MVA that must flow. Large networks keep the usual 100 MVA."""
        bus, branch, generator, given = self.bus, self.branch, self.generator, self.network.base_mva
        low, high = generator["pmin_mw"], generator["pmax_mw"]
        powers = np.concatenate(
            [
                np.fmax(np.hypot(bus["pd_mw"], bus["qd_mvar"]), bus["pd_min_mw"]),
                np.hypot(bus["gs_mw"], bus["bs_mvar"]),
                abs(branch["b_from_pu"] + branch["b_to_pu"]) * given,
                abs(np.clip(0, low, high)),
                abs(np.clip(0, self.dc_line["pmin_mw"], self.dc_line["pmax_mw"])),
            ]
        )
        powers = powers[(powers > 0) & np.isfinite(powers)]
        if not powers.size:  # Nothing must flow, so go by what the branches could carry.
            powers = np.array([typical_capacity(np.hypot(branch["r_pu"], branch["x_pu"]), given)])
        return float(10 ** np.floor(np.log10(min(powers.sum(), max(100, powers.mean()))) + 1e-9))

    @cached_property
    def references(self) -> np.ndarray:
        """One bus for each island: its first of type 3, or else its largest generator's, or a DC line's."""
        rank = np.zeros(self.size)
        rank[self.dc_start] = rank[self.dc_end] = 0.5
        np.fmax.at(rank, self.at, np.clip(np.nan_to_num(self.pmax), 0, 1e9) + 1)
        rank[self.bus["type"] == 3] = np.inf
        order = np.argsort(-rank, kind="stable")
        return order[np.unique(self.island[order], return_index=True)[1]]

    @cached_property
    def flat_angles(self) -> np.ndarray:
        """The angles with no load: each reference's own, carried through the phase shifts."""
        angles = np.radians(self.bus["va_deg"][self.references][self.island])
        return angles + self.angles_across(self.shift) if self.shift.any() else angles

    def angles_across(self, differences: np.ndarray) -> np.ndarray:
        """The bus angles, zero at the references, that come nearest to these differences along the branches.

        Where a loop's differences do not add up, its branches share the rest by impedance.
        """
        angles, free = np.zeros(self.size), np.setdiff1d(np.arange(self.size), self.references)
        if free.size:
            incidence = (self.onto_buses(self.start) - self.onto_buses(self.end)).tocsr()[free]
            impedance = np.hypot(self.R, self.X)
            impedance[self.switch] = 1e-3 * impedance[~self.switch].min(initial=1)
            weighted = incidence @ sparse.diags_array(1 / impedance)
            angles[free] = spsolve((weighted @ incidence.T).tocsc(), weighted @ differences)
        return angles

    def onto_buses(self, positions: np.ndarray) -> sparse.csc_array:
        """The matrix that adds up, bus by bus, things that stand at ``positions``. It must not be changed."""
        count, key = len(positions), np.asarray(positions, np.int64).tobytes()
        if key not in self._incidences:
            entries = np.ones(count), positions, np.arange(count + 1)
            self._incidences[key] = sparse.csc_array(entries, (self.size, count))
        return self._incidences[key]

    def per_bus(self, positions: np.ndarray, values: np.ndarray) -> np.ndarray:
        if np.iscomplexobj(values):
            return self.per_bus(positions, values.real) + 1j * self.per_bus(positions, values.imag)
        return np.bincount(positions, values, self.size)

    def line_shunt(self, kind: str) -> np.ndarray:
        """The lines' shunts of kind ``g`` or ``b`` at each bus, referred across any transformer."""
        sending = self.branch[f"{kind}_from_pu"] / self.tap**2
        return self.per_bus(self.start, sending) + self.per_bus(self.end, self.branch[f"{kind}_to_pu"])

    def describe_branch(self, row: int) -> str:
        return "branch {} ({}–{})".format(*(self.branch[c][row] for c in ("label", "from_bus", "to_bus")))


def typical_capacity(impedance: np.ndarray, base: float) -> float:
    """The MVA that would drop a tenth of the voltage along the median branch."""
    return 0.1 * base / np.median(impedance[impedance > 0]) if impedance.any() else 100
