"""Case files in, networks out, and back again."""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import CaseError, CaseWarning
from ..moved import add_old_paths
from ..network import Network
from .convert import to_network
from .feeders import Options, read_feeder
from .feeders.sheets import holds_tables
from .feeders.tables import Columns
from .files import read_m
from .limits import Refusal
from .mat import read_mat
from .stock import stock_cases, stock_file, unknown_name
from .writer import save_case

__all__ = ["load_case", "save_case", "stock_cases"]
add_old_paths(__name__)


_TABLES = (".csv", ".tsv", ".dat", ".xlsx", ".xlsm")
_WAYS_IN = dict.fromkeys([".xls", ".xlsb", ".ods", ".numbers"], "save this workbook as .xlsx or .csv first")
_WAYS_IN[".dss"] = (
    "an OpenDSS model describes each phase, and this library models a balanced network. Put each line's "
    "buses, r1 and x1, and each bus's three-phase load in a table headed From Bus, To Bus, R (ohm), X (ohm), "
    "P (kW), Q (kVAr), and read it with gb.load_case('feeder.csv', base_kv=...)"
)


def load_case(
    source: str | os.PathLike[str] | Mapping[str, Any] | Network,
    *,
    base_kv: float | None = None,
    base_mva: float | None = None,
    units: str | Sequence[str] | None = None,
    columns: Columns | None = None,
    loads: str | os.PathLike[str] | None = None,
    sheets: str | Sequence[str] | None = None,
    source_bus: int | str | Sequence[int | str] | None = None,
    power_factor: float | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network from a stock case's name, a file, a PYPOWER dict or a pandapower net.

    Files are a feeder's tables in CSV, Excel, text or a MATLAB script; MATPOWER's ``.m`` and ``.mat``;
    pandapower's ``.json`` with the ``pandapower`` extra; and PSS/E ``.raw`` with the ``powerio`` extra.
    Whatever the source holds that is not modelled gives a ``CaseWarning``, and stays in ``notes``. For a
    feeder, ``reading`` says how the tables were understood. A Network is returned as it is.

    The other arguments supply what a feeder's tables leave unsaid, and a refusal names the ones needed.
    ``base_kv`` is the line-to-line voltage, and ``base_mva`` the base of per-unit values. ``units``, such as
    ``"ohm kW"``, serves the headings that have none. ``columns`` names bare columns in order, as
    ``"from to r_ohm x_ohm"``; as a dict it does so for each table, or gives a heading its meaning. ``loads``
    is a second file, and ``sheets`` lists the sheets to read. ``source_bus`` is the substation, or a list of
    them. ``power_factor`` is for loads with no reactive power, and ``decimal`` is ``"."`` or ``","``.
    """
    options = Options(base_kv, base_mva, units, columns, loads, sheets, source_bus, power_factor, decimal)
    if not isinstance(source, str | os.PathLike):
        _refuse_options(options, "this network")
    if isinstance(source, Network):
        return source
    if any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__):
        from .pandapower import from_live_net

        network = from_live_net(source)
    elif isinstance(source, Mapping):
        name = source.get("name")
        network = to_network(source, name if isinstance(name, str) and name else "network")
    elif isinstance(source, str | os.PathLike):
        network = _find(os.fsdecode(source), may_be_stock=isinstance(source, str), options=options)
    else:
        raise CaseError(f"a case is a name, a path, a dict or a Network, not {type(source).__name__}")
    for note in network.notes:
        warnings.warn(f"{network.name}: {note}", CaseWarning, stacklevel=2)
    return network


def _refuse_options(options: Options, what: str) -> None:
    if given := [name for name, value in vars(options).items() if value is not None]:
        raise CaseError(f"{what} is not a feeder's tables, so {given[0]} does not apply to it")


def _find(source: str, may_be_stock: bool, options: Options) -> Network:
    """A bare stock name always means the stock case, so a notebook gives the same result in any folder."""
    if may_be_stock and (stock := stock_file(source)):
        _refuse_options(options, source)
        return _read_stock(stock)
    path = os.path.expanduser(source)
    for candidate in (path, path + ".m", path + ".mat"):
        if os.path.isfile(candidate):
            return _read(Path(candidate), options)
    if os.path.exists(path):
        raise CaseError(
            f"{source}: this is {'a folder' if os.path.isdir(path) else 'a device'}, not a case file"
        )
    stem, suffix = os.path.splitext(source)
    if may_be_stock and not suffix and not os.path.dirname(source):
        raise unknown_name(source)
    hint = f"; for the stock case, give the name {stem!r} alone" if stock_file(stem) else ""
    raise CaseError(f"{source if source.isprintable() else repr(source[:60])}: there is no such file{hint}")


@lru_cache(maxsize=32)
def _read_stock(path: Path) -> Network:
    return _read(path, Options())


def _read(path: Path, options: Options) -> Network:
    suffix = path.suffix.lower()
    try:
        if suffix in _TABLES or (suffix in (".m", ".txt", "") and holds_tables(path)):
            return read_feeder(path, options)
        if suffix in _WAYS_IN:
            raise Refusal(_WAYS_IN[suffix])
        _refuse_options(options, str(path))
        if suffix == ".mat":
            return to_network(read_mat(path), path.stem)
        if suffix == ".json":
            if not find_spec("pandapower"):
                raise Refusal("reading this kind of file needs the pandapower extra: pip install pandapower")
            from .pandapower import read_pandapower

            return read_pandapower(path)
        if suffix == ".raw":
            from .psse import read_raw

            return read_raw(path)
        if suffix in (".m", ".txt", ""):
            return read_m(path)
        raise Refusal(f"{suffix} is not a known kind of case file; use .csv, .xlsx, .m, .mat, .raw or .json")
    except OSError as error:
        raise CaseError(f"{path}: cannot be read: {error.strerror}") from None
    except Refusal as refusal:
        has_place = str(refusal).startswith(("line ", "sheet "))
        raise CaseError(f"{path}{', ' if has_place else ': '}{refusal}") from None
    except CaseError as error:
        if str(error).startswith(str(path)):
            raise
        raise CaseError(f"{path}: {error}", error.table, error.row) from None
