"""Feeders as people keep them: tables of lines and loads, in CSV, Excel, text or a MATLAB script."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

from ...network import Network
from ...network.network import replaced
from ...text import counted, listed
from ..limits import Refusal
from .build import Feeder
from .headings import UNITS, plain, spelt
from .numbers import Numbers
from .sheets import Sheet, read_sheets
from .tables import Columns, Contents, Table, find_tables, text_of

_EXAMPLE = "from to r_ohm x_ohm p_kw q_kvar"


@dataclass(frozen=True)
class Options:
    """What a file may leave unsaid. ``load_case`` describes each."""

    base_kv: float | None = None
    base_mva: float | None = None
    units: str | Sequence[str] | None = None
    columns: Columns | None = None
    loads: str | os.PathLike[str] | None = None
    sheets: str | Sequence[str] | None = None
    source_bus: int | str | Sequence[int | str] | None = None
    power_factor: float | None = None
    decimal: str | None = None


def read_feeder(path: Path, options: Options) -> Network:
    contents = find_tables(_sheets(path, options), options.columns)
    lines, buses = _lines_and_buses(contents)
    needs = list(_settle_units(contents.tables, options.units))
    tables = [*contents.tables, *contents.settings]
    numbers = Numbers(tables, options.decimal)
    base_kv, base_mva = (_base(name, tables, numbers, options) for name in ("base_kv", "base_mva"))
    needs += _missing(contents, base_kv, base_mva, options)
    if needs:
        unknown = f" Headings that were not understood: {_quoted(contents.unknown)}." * bool(contents.unknown)
        raise Refusal(f"the file does not say enough. Give gb.load_case {'; and '.join(needs)}.{unknown}")

    feeder = Feeder(numbers, base_kv, base_mva, options.power_factor)
    for table in buses:
        feeder.add_buses(table)
    for table in sorted(lines, key=lambda table: table.are_ties):
        feeder.add_lines(table)
    network = feeder.network(path.stem, options.source_bus)
    reading = [*map(_described, contents.tables), *feeder.reading, _voltages(network, contents.tables)]
    reading += ["numbers have decimal commas"] * (numbers.decimal == ",")
    notes = [*_left_out(contents, network), *feeder.notes[:10]]
    return replaced(network, notes=(*network.notes, *notes), reading=tuple(reading))


def _sheets(path: Path, options: Options) -> list[Sheet]:
    sheets = read_sheets(path)
    if options.sheets is not None:
        wanted = [options.sheets] if isinstance(options.sheets, str) else list(options.sheets)
        names = [sheet.name for sheet in sheets if sheet.name]
        if absent := [name for name in wanted if name not in names]:
            raise Refusal(f"there is no sheet {absent[0]!r}; choose from {_quoted(names)}")
        sheets = [sheet for sheet in sheets if sheet.name in (*wanted, "")]
    if options.loads is not None:
        other = Path(options.loads).expanduser()
        if not other.is_file():
            raise Refusal(f"loads is {str(other)!r}, but there is no such file")
        sheets += read_sheets(other, f"{other.name}, ")
    return sheets


def _quoted(names: Sequence[str] | dict[str, None]) -> str:
    return listed([repr(name[:40]) for name in names], 10)


def _lines_and_buses(contents: Contents) -> tuple[list[Table], list[Table]]:
    lines = [table for table in contents.tables if "to" in table.columns]
    buses = [table for table in contents.tables if "bus" in table.columns]
    if not lines and contents.unheaded:
        rows = contents.unheaded
        found = "; ".join(f"{row.place} starts a table of {len(row.cells)} columns" for row in rows.values())
        example = repr(_EXAMPLE) if len(rows) == 1 and not buses else dict.fromkeys(rows, "...")
        raise Refusal(
            f"{found[:400]}, without headings that name a line's two buses. Name each column in order, as in "
            f"gb.load_case(..., columns={example}, base_kv=11). Names are such as {_EXAMPLE}, "
            "bus in a table of loads, and - for a column to leave out"
        )
    if not lines:
        raise Refusal(
            "there is no table of lines. It needs a row for each line, under headings such as "
            "From Bus, To Bus, R (ohm), X (ohm), P (kW), Q (kVAr)"
        )
    loads = [table for table in contents.tables if table.columns.keys() & {"p", "s"} and not table.are_ties]
    for what, tables in [("lines", [table for table in lines if not table.are_ties]), ("loads", loads)]:
        if len(names := list(dict.fromkeys(table.sheet for table in tables))) > 1:
            raise Refusal(f"{_quoted(names)} each hold {what}; list the sheets to read, as sheets=[...]")
    for table in lines:
        for quantity, what in [("r", "resistance"), ("x", "reactance")]:
            if quantity not in table.columns:
                heading = next(iter(contents.ignored), "its heading")
                raise Refusal(
                    f"the lines from {table.rows[0].place} have no {what}. If a column holds it, say so, as "
                    f"in columns={{{heading!r}: '{quantity}_ohm'}}"
                )
    return lines, buses


def _settle_units(tables: list[Table], units: str | Sequence[str] | None) -> Iterator[str]:
    """Give ``units`` to the columns that state none. Yield what is still needed."""
    words = units.replace(",", " ").split() if isinstance(units, str) else list(units or ())
    given = [plain(word) for word in words]
    for word, unit in zip(words, given, strict=True):
        if not any(unit in known for known in UNITS.values()):
            raise Refusal(f"units has {word!r}; use such units as ohm, ohm/km, pu, km, m, kW, MW and kVA")
    usual = {"r": "ohm", "x": "ohm", "b": "uS", "length": "km", "p": "kW", "q": "kW", "s": "kVA"}
    usual |= {"rating": "A", "base_kv": "kV", "base_mva": "MVA"}
    lacking: dict[str, str] = {}
    for table in tables:
        for quantity, column in list(table.columns.items()):
            if quantity in UNITS and column.unit not in UNITS[quantity]:
                # In "pu kW", per unit is for the impedances.
                fitting = sorted((unit for unit in given if unit in UNITS[quantity]), key=lambda u: u == "pu")
                if fitting:
                    unit = fitting[0].replace("w", "var") if quantity == "q" else fitting[0]
                    table.columns[quantity] = column._replace(unit=unit)
                elif quantity != "length" or any("/" in unit for unit in (*given, table.columns["r"].unit)):
                    lacking[column.heading] = usual[quantity]
        if not any("/" in column.unit for column in table.columns.values()):
            table.columns.pop("length", None)
    if lacking:
        example = " ".join(dict.fromkeys([*words, *lacking.values()]))
        yield f"the units of {_quoted(list(lacking))}, such as units={example!r}"


def _base(name: str, tables: list[Table], numbers: Numbers, options: Options) -> float | None:
    """A base from the argument or the file, which must agree. Of several voltages, it is the highest."""
    given = getattr(options, name)
    if given is not None and not (isinstance(given, Real) and 0 < float(given) < math.inf):
        raise Refusal(f"{name} is {given!r}, but must be a positive number")
    stating = [table for table in tables if name in table.columns and table.columns[name].unit]
    stated = {
        value: row.place
        for table in stating
        for row in table.rows
        if not math.isnan(value := numbers.read(table, row, name))
    }
    # Each bus may have its own voltage, but only in a column.
    several = name == "base_kv" and given is None and all(len(table.columns) > 1 for table in stating)
    values: dict[float, str] = {float(given): "the argument"} if given else {}
    values |= stated
    if values and (min(values) <= 0 or not (several or math.isclose(min(values), max(values)))):
        found = listed([f"{value:g} in {place}" for value, place in values.items()])
        raise Refusal(f"{name} must be one positive number, but is {found}")
    return max(values, default=None)


def _missing(
    contents: Contents, base_kv: float | None, base_mva: float | None, options: Options
) -> Iterator[str]:
    tables = contents.tables
    units = [column.unit for table in tables for q, column in table.columns.items() if q in tuple("rxbpqs")]
    in_amperes = any(t.columns["rating"].unit in ("a", "ka") for t in tables if "rating" in t.columns)
    in_ohms = any(table.columns["r"].unit not in ("pu", "%") for table in tables if "r" in table.columns)
    if base_kv is None and (in_ohms or in_amperes):
        yield "the line-to-line voltage, such as base_kv=11"
    if base_mva is None and ("pu" in units or "%" in units):
        yield "the base of its per-unit values, such as base_mva=100"
    loads = [table.columns.keys() for table in tables if table.columns.keys() & {"p", "s"}]
    if not loads:
        columns = (
            f"columns={{{next(iter(contents.unheaded))!r}: 'bus p_kw q_kvar'}}" if contents.unheaded else ""
        )
        column = f"columns={{{next(iter(contents.ignored))!r}: 'p_kw'}}" if contents.ignored else ""
        yield "the loads, such as " + (columns or column or "loads='loads.csv' for a second file")
    if not any("pf" not in columns and not {"p", "q"} <= columns for columns in loads):
        if options.power_factor is not None and loads:
            raise Refusal("power_factor is given, but the file has its own reactive loads")
    elif options.power_factor is None:
        yield "the loads' power factor, such as power_factor=0.9"
    elif not isinstance(options.power_factor, Real):
        raise Refusal(f"power_factor is {options.power_factor!r}, but must be a number")


def _described(table: Table) -> str:
    names = {"from": "the sending bus", "to": "the receiving bus", "bus": "the bus", "name": "its name"}
    names |= {"r": "resistance", "x": "reactance", "b": "susceptance", "pf": "the lagging power factor"}
    names |= {"p": "active load", "q": "reactive load", "s": "apparent load", "base_kv": "voltage"}
    names |= {"closed": "the status", "open": "the status", "base_mva": "the base"}
    columns = [
        f"{column.heading!r} is {names.get(quantity, quantity)}"
        + f" in {spelt(column.unit)}" * bool(column.unit)
        for quantity, column in sorted(table.columns.items(), key=lambda item: item[1])
    ]
    has_lines = "to" in table.columns
    where = "; each load is at the receiving bus" * bool(has_lines and table.columns.keys() & {"p", "s"})
    what = counted(len(table.rows), "branch" if has_lines else "bus")
    return f"{what}, starting at {table.rows[0].place}: {', '.join(columns)}{where}"


def _voltages(network: Network, tables: list[Table]) -> str:
    levels = listed([text_of(float(kv)) for kv in network.buses["base_kv"].unique() if kv])
    stated = any(table.columns.keys() & {"vmin", "vmax"} for table in tables)
    limits = "the file's" if stated else "0.9 and 1.1 p.u., since the file gives none"
    return f"the voltage is {levels} kV line to line, and " * bool(levels) + f"voltage limits are {limits}"


def _left_out(contents: Contents, network: Network) -> Iterator[str]:
    has_names = not "".join(network.buses["name"]).isascii()
    yield from (note for note in contents.notes if has_names or "Unicode" not in note)
    if contents.ignored:
        yield f"these columns are not understood, and are ignored: {_quoted(contents.ignored)}; see columns="
    for row in contents.unheaded.values():
        yield f"the numbers from {row.place} have no known headings, and are ignored"
