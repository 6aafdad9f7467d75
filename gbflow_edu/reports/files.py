"""A solution as JSON, and as a folder of CSV files."""

import json
import math
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from ..solving.solution import Solution
from ..text import write_csv

FILE_VERSION = 1
_TABLES = ("buses", "branches", "generators", "history", "dc_lines")
_NOT_FIGURES = ("network", "rounds", "notes", "values", "prices", *_TABLES)


def to_json(solution: Solution, path: str | Path | None) -> str:
    record = _figures(solution) | {"notes": [*solution.network.notes, *solution.notes]}
    for name, table in _tables(solution).items():
        record[name] = [_without_nan(row) for row in table.reset_index().to_dict("records")]
    text = json.dumps(_without_nan(record), allow_nan=False)
    if path is not None:
        Path(path).write_text(text + "\n", encoding="utf-8")
    return text


def to_csv(solution: Solution, folder: str | Path) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_csv(pd.DataFrame([_figures(solution)]), Path(folder, "summary.csv"), index=False)
    for name, table in _tables(solution).items():
        write_csv(table, Path(folder, f"{name}.csv"))


def _figures(solution: Solution) -> dict[str, Any]:
    left_out = _NOT_FIGURES + (("rank_gap", "accuracy") if solution.rank_gap is None else ())
    # The first release's columns come first.
    names = [field.name for field in sorted(fields(solution), key=lambda field: field.kw_only is True)]
    figures = {name: getattr(solution, name) for name in names if name not in left_out}
    return {"file_version": FILE_VERSION, "case": solution.network.name} | figures


def _tables(solution: Solution) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(solution, name) for name in _TABLES}
    tables["dc_lines"] = solution.dc_lines if len(solution.dc_lines) else None
    return {name: table for name, table in tables.items() if table is not None}


def _without_nan(record: dict[Any, Any]) -> dict[Any, Any]:
    return {k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in record.items()}
