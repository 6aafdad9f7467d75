"""A power network: four tables, checked once and never changed."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import CaseError
from ..text import Summary, counted
from . import checks, datasheet, edits, reading, schema
from .lost_edits import TABLES, warn_if_lost

#: A bus's number, or its name.
Bus = int | str
_SETTINGS = "name", "base_mva", "notes", "reading", "enforce_q_limits"


class Network(Summary):
    """Buses, branches, generators and DC lines. Every edit returns a new network.

    Buses are numbered by a ``bus`` column, or else by the index, and a bus's ``name`` may stand wherever its
    number does. The other tables are numbered from 1 in the order given.

    Branches need ``from_bus``, ``to_bus``, ``r_pu`` and ``x_pu``, generators need ``bus``,
    and DC lines need their two buses; every other column has a default. ``b_pu`` and ``g_pu`` give a line's
    total shunt admittance, half to each end, and a line may be given in ohms, as in ``with_branch``. A
    ``cost`` is a polynomial's coefficients, highest power first, or a list of (MW, $/h) points. ``notes``
    names what the source held and the library does not model.

    An invalid cost or limit raises an error only when an optimisation needs it.
    """

    #: The case's name.
    name: str
    #: The power that counts as 1 per unit.
    base_mva: float
    #: What the source held that is not modelled.
    notes: tuple[str, ...]
    #: How a feeder's file was understood: its columns, their units, and the source.
    reading: tuple[str, ...] = ()
    #: Whether a power flow keeps to reactive limits, unless it is told otherwise.
    enforce_q_limits: bool = False
    # For the message of each fault, where its file has it.
    _places: Mapping[str, str] = {}
    # Whether the limits and costs are free of faults. It is carried through edits, since every solve asks.
    _sound = True

    def __init__(
        self,
        buses: pd.DataFrame,
        branches: pd.DataFrame,
        generators: pd.DataFrame,
        base_mva: float = 100.0,
        name: str = "network",
        notes: Iterable[str] = (),
        *,
        dc_lines: pd.DataFrame | None = None,
        enforce_q_limits: bool = False,
    ) -> None:
        if not (isinstance(base_mva, Real) and 0 < float(base_mva) < math.inf):
            raise CaseError(f"base_mva is {base_mva!r}, but must be a positive number")
        vars(self).update(name=str(name), base_mva=float(base_mva), notes=tuple(notes))
        vars(self).update(enforce_q_limits=bool(enforce_q_limits))
        self._tables: schema.Tables = {}
        frames = buses, branches, generators, pd.DataFrame() if dc_lines is None else dc_lines
        read = {t: reading.read_frame(t, frame) for t, frame in zip(schema.COLUMNS, frames, strict=True)}
        ends = [(given, end) for _, given in read.values() for end in schema.BUS_COLUMNS if end in given]
        # Text that is all numerals, as in a CSV file read as text, gives bus numbers and not names.
        cells = (cell for given, end in ends if given[end].dtype == object for cell in given[end])
        named = any(isinstance(cell, str) and not edits.is_numeral(cell) for cell in cells)
        for table, (labels, given) in read.items():
            for end in given.keys() & schema.BUS_COLUMNS if named else ():
                given[end] = np.array(edits.numbered(self._tables["bus"], given[end]), dtype=object)
            if table == "branch":
                given = datasheet.in_per_unit(labels, given, given, self._tables["bus"], self.base_mva)
            self._tables[table] = reading.complete(table, labels, given)
        checks.require_circuit(self._tables)
        self._sound = checks.first_fault(self._tables) is None

    @property
    @schema.documented("bus")
    def buses(self) -> pd.DataFrame:
        """A copy of the bus table, indexed by bus number."""
        return warn_if_lost("buses", self._frame("bus"))

    @property
    @schema.documented("branch")
    def branches(self) -> pd.DataFrame:
        """A copy of the branch table, indexed from 1."""
        return warn_if_lost("branches", self._frame("branch"))

    @property
    @schema.documented("generator")
    def generators(self) -> pd.DataFrame:
        """A copy of the generator table, indexed from 1."""
        return warn_if_lost("generators", self._frame("generator"))

    @property
    @schema.documented("dc_line")
    def dc_lines(self) -> pd.DataFrame:
        """A copy of the table of DC lines, indexed from 1."""
        return warn_if_lost("dc_lines", self._frame("dc_line"))

    def scale_load(self, factor: float) -> Network:
        """Scale active and reactive demand together, with the bounds of any flexible demand."""
        if not (isinstance(factor, Real) and 0 <= float(factor) < math.inf):
            raise CaseError(f"the load factor is {factor!r}, but must be a number, zero or more")
        scaled = {name: self._tables["bus"][name] * float(factor) for name in schema.DEMAND}
        return warn_if_lost("scale_load", with_columns(self, "bus", scaled))

    def with_bus(self, bus: Bus | Iterable[Bus], /, **columns: Any) -> Network:
        """Change columns of one bus or several: ``with_bus(5, pd_mw=120)``.

        Demand becomes flexible, as in (6) and (7), once it has ``pd_min_mw`` and ``pd_max_mw``; each MWh
        served is then worth ``value_per_mwh``. It keeps its power factor unless ``qd_min_mvar`` and
        ``qd_max_mvar`` are given too.
        """
        return warn_if_lost("with_bus", self._edited("bus", bus, columns))

    def with_branch(self, branch: int | Iterable[int], /, **columns: Any) -> Network:
        """Change columns of one branch or several: ``with_branch(3, rate_mva=80, g_pu=0.01)``.

        A line may be given as on its data sheet: ``r_ohm``, ``x_ohm``, ``g_us``, and ``b_us`` or ``c_nf``
        with ``frequency_hz``; each of these per km, as ``r_ohm_per_km``, with ``length_km``; and
        ``max_i_ka`` or ``max_i_a``. Its two buses then need the same ``base_kv``. With no impedance at all,
        a branch is a closed switch.
        """
        return warn_if_lost("with_branch", self._edited("branch", branch, columns))

    def with_generator(self, generator: int | Iterable[int], /, **columns: Any) -> Network:
        """Change columns of one generator or several: ``with_generator(2, cost=(0.1, 20, 0))``.

        Several generators share one curve, or take one each: ``cost={1: (12, 0), 2: (25, 0)}``.
        """
        return warn_if_lost("with_generator", self._edited("generator", generator, columns))

    def with_dc_line(self, dc_line: int | Iterable[int], /, **columns: Any) -> Network:
        """Change columns of one DC line or several: ``with_dc_line(1, p_mw=40)``."""
        return warn_if_lost("with_dc_line", self._edited("dc_line", dc_line, columns))

    def add_generator(self, bus: Bus, **columns: Any) -> Network:
        """Add a generator after the last: ``add_generator(7, pmax_mw=20, cost=(10, 0))``."""
        return warn_if_lost("add_generator", self._added("generator", {"bus": [bus]}, columns))

    def add_dc_line(self, from_bus: Bus, to_bus: Bus, **columns: Any) -> Network:
        """Add a DC line after the last: ``add_dc_line(4, 9, p_mw=30, pmax_mw=50, loss_per_mw=0.02)``."""
        ends = {"from_bus": [from_bus], "to_bus": [to_bus]}
        return warn_if_lost("add_dc_line", self._added("dc_line", ends, columns))

    def reverse_branch(self, branch: int) -> Network:
        """Swap a branch's sending and receiving ends. The circuit stays the same.

        A transformer's ratio moves to the other end, so its impedance and shunts are referred across it.
        """
        row = rows_of(self, "branch", branch)[0]
        old = {name: column[row] for name, column in self._tables["branch"].items()}
        ratio = old["tap"] ** 2
        turned = {
            "from_bus": old["to_bus"],
            "to_bus": old["from_bus"],
            "r_pu": old["r_pu"] * ratio,
            "x_pu": old["x_pu"] * ratio,
            "b_from_pu": old["b_to_pu"] / ratio,
            "b_to_pu": old["b_from_pu"] / ratio,
            "g_from_pu": old["g_to_pu"] / ratio,
            "g_to_pu": old["g_from_pu"] / ratio,
            "tap": 1 / old["tap"],
            "shift_deg": 0 - old["shift_deg"],
            "angle_min_deg": 0 - old["angle_max_deg"],
            "angle_max_deg": 0 - old["angle_min_deg"],
        }
        return warn_if_lost("reverse_branch", self._edited("branch", branch, turned, typed=False))

    def bus_number(self, bus: Bus) -> int:
        """The number of the bus with this name or number: ``net.bus_number("Mill")``."""
        return int(self._tables["bus"]["label"][rows_of(self, "bus", [bus])[0]])

    def branch_between(self, bus: Bus, other: Bus) -> int:
        """The number of the one branch that joins two buses, in either direction."""
        bus, other = edits.numbered(self._tables["bus"], [bus, other])
        branches = self._tables["branch"]
        start, end = branches["from_bus"], branches["to_bus"]
        found = branches["label"][(start == bus) & (end == other) | (start == other) & (end == bus)]
        if len(found) != 1:
            which = f"branches {', '.join(map(str, found))} all join" if len(found) else "no branch joins"
            raise CaseError(f"{which} buses {bus} and {other}")
        return int(found[0])

    def save(self, path: str | Path) -> None:
        """Write a MATPOWER ``.m`` file that reads back as an equal network."""
        from ..cases import save_case  # Late, since the cases are built on this module.

        save_case(self, path)

    def __eq__(self, other: object) -> bool:
        """Networks are equal when their data are, whatever their names."""
        if not isinstance(other, Network):
            return NotImplemented
        return not differences(self, other)

    def __hash__(self) -> int:
        return hash((self.base_mva, self._tables["bus"]["label"].tobytes()))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in (*TABLES, *_SETTINGS):
            raise AttributeError(
                f"a Network never changes, so its {name} cannot be set. Use with_bus and the like, or make "
                "a new one: Network(buses, branches, generators, net.base_mva, dc_lines=net.dc_lines)"
            )
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier release had an underscore before each setting, and fewer columns."""
        vars(self).update({key[1:] if key[1:] in _SETTINGS else key: value for key, value in state.items()})
        for table, rows in schema.COLUMNS.items():
            stored = dict(self._tables.get(table, {"label": np.arange(0)}))
            if not rows.keys() <= stored.keys():
                self._tables[table] = reading.complete(table, stored.pop("label"), stored)

    def __repr__(self) -> str:
        bus, branch, generator, dc_line = (self._tables[table] for table in schema.COLUMNS)
        live, running = bus["type"] != 4, generator["in_service"]
        links = f", {counted(dc_line['in_service'].sum(), 'DC line')}" * bool(dc_line["in_service"].any())
        lines = [
            f"{self.name}: {counted(live.sum(), 'bus')}, {counted(branch['in_service'].sum(), 'branch')}"
            f"{links} and {counted(running.sum(), 'generator')} in service, "
            f"on a base of {self.base_mva:g} MVA",
            f"Demand {bus['pd_mw'][live].sum():,.6g} MW and {bus['qd_mvar'][live].sum():,.6g} MVAr; "
            f"capacity {generator['pmax_mw'][running].sum():,.6g} MW",
        ]
        if fault := checks.first_fault(self._tables):
            lines.append(f"To mend before optimising: {fault}")
        lines += [textwrap.fill(f"Read: {line}", 78, subsequent_indent="  ") for line in self.reading]
        return "\n".join(lines + [f"Note: {note}" for note in self.notes])

    def _frame(self, table: str) -> pd.DataFrame:
        # Even when told to copy, pandas 3 would wrap the read-only array of names as it is.
        columns = {name: column.copy() for name, column in self._tables[table].items()}
        return pd.DataFrame(columns, index=pd.Index(columns.pop("label"), name=table))

    def _added(self, table: str, buses: dict[str, list[Bus]], changes: dict[str, Any]) -> Network:
        label = len(self._tables[table]["label"]) + 1
        ends = {end: edits.numbered(self._tables["bus"], bus) for end, bus in buses.items()}
        added = reading.complete(table, np.array([label]), ends)
        joined = {name: np.concatenate([old, added[name]]) for name, old in self._tables[table].items()}
        return self._edited(table, label, changes, joined)

    def _edited(
        self,
        table: str,
        labels: Any,
        changes: dict[str, Any],
        columns: schema.Columns | None = None,
        typed: bool = True,
    ) -> Network:
        """An invalid limit or cost that the user has just ``typed`` is refused at once."""
        columns = dict(columns or self._tables[table])
        rows = edits.positions(self.name, table, columns, labels)
        chosen = columns["label"][rows]
        given = {}
        for name, value in changes.items():
            if table == "bus" and isinstance(value, pd.Series) and set(value.index) & set(columns["name"]):
                value = value.set_axis(edits.numbered(columns, value.index))
            elif table == "bus" and isinstance(value, Mapping):
                value = dict(zip(edits.numbered(columns, value), value.values(), strict=True))
            given[name] = edits.for_each(table, chosen, name, value)
            if name in schema.BUS_COLUMNS:
                given[name] = edits.numbered(self._tables["bus"], given[name])
        if table == "branch":
            present = {name: column[rows] for name, column in columns.items()} | given
            given = datasheet.in_per_unit(chosen, given, present, self._tables["bus"], self.base_mva)
        given = reading.known_columns(table, given)
        for name, values in given.items():
            columns[name] = columns[name].copy()
            columns[name][rows] = reading.convert(
                table, chosen, name, values, schema.COLUMNS[table][name].kind
            )
        checks.require_circuit(self._tables | {table: columns})
        edited = with_columns(self, table, columns)
        if typed:
            checks.require_sound_edit(table, columns, rows, given)
        if not self._sound or "in_service" in given or "type" in given:
            return replaced(edited, _sound=checks.first_fault(self._tables | {table: columns}) is None)
        return edited


def require_network(network: object) -> Network:
    if not isinstance(network, Network):
        raise TypeError(f"expected a Network, not {type(network).__name__}: load_case() makes one")
    return network


# What follows serves the library's other modules, and stays out of the methods that users see.


def columns_of(network: Network, table: str) -> schema.Columns:
    """A table's own arrays, which must not be changed, with its row numbers under ``"label"``."""
    return dict(network._tables[table])  # noqa: SLF001


def rows_of(network: Network, table: str, labels: Any) -> np.ndarray:
    """The positions in a table of one label or several."""
    return edits.positions(network.name, table, columns_of(network, table), labels)


def differences(first: Network, second: Network) -> set[str]:
    """The columns in which two networks differ, each as ``table.column``, and the settings that do."""
    differing = {
        f"{table}.{name}"
        for table in schema.COLUMNS
        for (name, ours), theirs in zip(
            columns_of(first, table).items(), columns_of(second, table).values(), strict=True
        )
        if theirs is not ours and not np.array_equal(ours, theirs, equal_nan=ours.dtype.kind == "f")
    }
    settings = ("base_mva", "enforce_q_limits")
    return differing | {name for name in settings if getattr(first, name) != getattr(second, name)}


def is_sound(network: Network) -> bool:
    """Whether the limits and costs of all that is in service are free of faults."""
    return network._sound  # noqa: SLF001


def with_columns(network: Network, table: str, columns: schema.Columns) -> Network:
    """Replace whole columns with no check, for a caller that has checked many periods' values at once."""
    for column in columns.values():
        column.flags.writeable = False
    return replaced(network, _tables=network._tables | {table: columns_of(network, table) | columns})  # noqa: SLF001


def replaced(network: Network, **attributes: Any) -> Network:
    changed = object.__new__(type(network))
    vars(changed).update(vars(network) | attributes)
    return changed


def placed(network: Network, fault: CaseError) -> CaseError:
    """A fault with its file and line, or else with the network's name."""
    place = network._places.get(str(fault), network.name)  # noqa: SLF001
    return CaseError(f"{place}: {fault}", fault.table, fault.row)
