"""A power flow for each of many periods. Hundreds are solved at once, as the islands of one network."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from ..errors import SolveError, require_choice
from ..network import Network, columns_of, require_network
from ..network.grid import Grid
from ..network.network import with_columns
from ..network.periods import side_by_side
from ..network.schema import BUS_COLUMNS, COLUMNS
from ..powerflow.newton import run
from ..powerflow.result import PowerFlow
from ..powerflow.setpoints import power_flow
from ..text import Summary, counted

_TABLES = {"buses": "bus", "branches": "branch", "generators": "generator", "dc_lines": "dc_line"}
# Enough to hide the cost of each call, and few enough that one failure does not hold up many periods.
_BUSES_AT_ONCE = 12_000

_Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True, repr=False, eq=False)
class PowerFlows(Summary):
    """The result of ``power_flows``, indexed by time.

    ``summary`` has a row for each period: ``demand_mw``, ``loss_mw``, ``vmin_pu``, ``vmax_pu``, the highest
    ``loading_pct``, the number of ``violations``, and ``lost_load_mw``. The other tables have the columns of
    a PowerFlow's, so ``buses.vm_pu.unstack()`` has a row for each time and a column for each bus.

    ``failures`` gives the error of each period that has no solution. Its row of ``summary`` is empty.
    """

    networks: pd.Series
    summary: pd.DataFrame
    buses: pd.DataFrame
    branches: pd.DataFrame
    generators: pd.DataFrame
    dc_lines: pd.DataFrame
    violations: pd.DataFrame
    failures: pd.Series

    def __repr__(self) -> str:
        rows, low, high = self.summary, self.summary["vmin_pu"], self.summary["vmax_pu"]
        lines = {
            "Lowest voltage": f"{low.min():.3f} p.u. at {low.idxmin()}",
            "Highest voltage": f"{high.max():.3f} p.u. at {high.idxmax()}",
            "Mean loss": f"{rows['loss_mw'].mean():,.4g} MW",
            "Limits broken": f"in {counted((rows['violations'] > 0).sum(), 'period')}",
        }
        if len(self.failures):
            lines["No solution"] = (
                f"in {counted(len(self.failures), 'period')}, left out of the figures above"
            )
        heading = f"{counted(len(rows), 'power flow')}, from {rows.index[0]} to {rows.index[-1]}"
        return "\n".join(
            [f"{self.networks.iloc[0].name}: {heading}", *(f"  {k:<16} {v}" for k, v in lines.items())]
        )


def power_flows(
    networks: Iterable[Network],
    *,
    limit: str = "current",
    enforce_q_limits: bool | None = None,
    allow_lost_load: bool = False,
    progress: bool = True,
) -> PowerFlows:
    """A power flow of each network. A period with no solution is listed in ``failures``, with a warning.

    :param networks: a Series, such as ``over_time`` gives, whose index labels the results; or a list. They
        may differ in anything but what is built.
    :param limit: as in ``power_flow``, and so are ``enforce_q_limits`` and ``allow_lost_load``.
    :param progress: whether to show a progress bar once the run has taken a second.
    :raises SolveError: if no period has a solution.
    """
    require_choice("enforce_q_limits", enforce_q_limits, (None, True, False))
    series = _checked(networks)
    periods, first = series.tolist(), series.iloc[0]
    enforce = first.enforce_q_limits if enforce_q_limits is None else enforce_q_limits
    options = {"limit": limit, "enforce_q_limits": enforce, "allow_lost_load": allow_lost_load}
    step = max(_BUSES_AT_ONCE // len(columns_of(first, "bus")["label"]), 1)
    parts: list[_Tables] = []
    errors: dict[int, str] = {}
    with tqdm(total=len(periods), unit="period", disable=not progress, delay=1, file=sys.stderr) as bar:
        for start in range(0, len(periods), step):
            for count, result in _solve(periods[start : start + step], start, options, errors):
                parts += [result] if result else []
                bar.update(count)
    failures = pd.Series(list(errors.values()), series.index[list(errors)], object, "error")
    if errors:
        message = f"{len(errors)} of {counted(len(periods), 'period')} had no solution"
        message += f", first {failures.index[0]}: {failures.iloc[0]}"
        if not parts:
            raise SolveError(message)
        warnings.warn(f"{message}. The result lists them in failures", stacklevel=2)
    tables = {
        name: pd.concat([p[name] for p in parts if len(p[name])] or [parts[0][name]]) for name in parts[0]
    }
    summary = _summary(tables).reindex(range(len(periods))).set_axis(series.index)
    for name, table in tables.items():
        times = series.index[table.pop("period")]
        if name in _TABLES:
            table.index = pd.MultiIndex.from_arrays([times, table.index])
        else:
            table.index = times
    return PowerFlows(series, summary, **tables, failures=failures)


def _checked(networks: Iterable[Network]) -> pd.Series:
    if isinstance(networks, Network):
        raise TypeError("expected a Network for each period: over_time makes them, and power_flow solves one")
    series = (
        networks
        if isinstance(networks, pd.Series)
        else pd.Series(networks if isinstance(networks, dict) else list(networks), dtype=object)
    )
    if series.empty:
        raise ValueError("there are no periods to solve")

    def built(network: Network) -> list[Any]:
        labels = (columns_of(require_network(network), table)["label"].tobytes() for table in COLUMNS)
        return [*labels, network.base_mva, network.enforce_q_limits]

    first = built(series.iloc[0])
    for time, network in series.items():
        if built(network) != first:
            raise ValueError(f"the network at {time} differs from the first in its rows or its settings")
    return series.rename_axis(series.index.name or "time")


def _solve(
    networks: Sequence[Network], start: int, options: dict[str, Any], errors: dict[int, str]
) -> Iterator[tuple[int, _Tables | None]]:
    """Counts of periods with their tables. A batch that fails is halved, to find the periods at fault."""
    try:
        flow = power_flow(networks[0], **options) if len(networks) == 1 else _together(networks, options)
    except SolveError as error:
        if half := len(networks) // 2:
            yield from _solve(networks[:half], start, options, errors)
            yield from _solve(networks[half:], start + half, options, errors)
        else:
            errors[start] = str(error)
            yield 1, None
    else:
        yield len(networks), _by_period(flow, networks, start)


def _together(networks: Sequence[Network], options: dict[str, Any]) -> PowerFlow:
    # One period's base keeps the tolerances of one period.
    base = Grid(networks[0], allow_lost_load=True).base
    grid = Grid(
        side_by_side([_with_reference(network) for network in networks]), base, options["allow_lost_load"]
    )
    flow = run(grid, options["limit"], options["enforce_q_limits"])
    if len(np.unique((flow.buses.index - 1) // len(columns_of(networks[0], "bus")["label"]))) < len(networks):
        raise SolveError("some period has no generator in service")
    return flow


def _with_reference(network: Network) -> Network:
    """Mark the bus that a power flow would choose, or every period but one would seem to be cut off."""
    if (columns_of(network, "bus")["type"] == 3).any():
        return network
    kind, grid = columns_of(network, "bus")["type"].copy(), Grid(network, allow_lost_load=True)
    rows = np.flatnonzero(
        np.isin(columns_of(network, "bus")["label"], grid.generator["bus"]) & (grid.cut_off < 0)
    )
    kind[rows[np.argmax(kind[rows])]] = 3
    return with_columns(network, "bus", {"type": kind})


def _by_period(flow: PowerFlow, networks: Sequence[Network], start: int) -> _Tables:
    """A batch's tables under the network's own numbers, with a column for the period."""
    labels = {table: columns_of(networks[0], table)["label"] for table in COLUMNS}

    def split(table: str, numbers: Any) -> tuple[np.ndarray, np.ndarray]:
        if len(networks) == 1:
            return np.full(len(numbers), start), np.asarray(numbers)
        period, row = np.divmod(np.asarray(numbers) - 1, len(labels[table]) or 1)
        return start + period, labels[table][row]

    tables = {}
    for name, table in _TABLES.items():
        frame = getattr(flow, name)
        period, own = split(table, frame.index)
        ends = {end: split("bus", frame[end])[1] for end in BUS_COLUMNS if end in frame}
        tables[name] = frame.assign(period=period, **ends).set_axis(pd.Index(own, name=table))
    broken = flow.violations.assign(period=0)
    for element, rows in broken.groupby("element"):
        broken.loc[rows.index, ["period", "number"]] = np.column_stack(split(str(element), rows["number"]))
    return tables | {"violations": broken.sort_values("period", kind="stable")}


def _summary(tables: _Tables) -> pd.DataFrame:
    buses, branches, lines, broken = (
        tables[name].groupby("period") for name in ("buses", "branches", "dc_lines", "violations")
    )
    periods = buses.size().index
    lost = tables["violations"].query("quantity == 'lost_load_mw'").groupby("period")["value"].sum()
    flows = [
        group[["p_from_mw", "p_to_mw"]].sum().sum(axis=1).reindex(periods, fill_value=0.0)
        for group in (branches, lines)
    ]
    columns = {
        "demand_mw": buses["pd_mw"].sum(),
        "loss_mw": flows[0] + flows[1],
        "vmin_pu": buses["vm_pu"].min(),
        "vmax_pu": buses["vm_pu"].max(),
        "loading_pct": branches["loading_pct"].max(),
        "violations": broken.size().reindex(periods, fill_value=0),
        "lost_load_mw": lost.reindex(periods, fill_value=0.0),
    }
    return pd.DataFrame(columns)
