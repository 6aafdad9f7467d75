"""The limits that an operating point breaks, each measured against its own size."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..network.grid import Grid
from .islands import Part


def violations(grid: Grid, tables: dict[str, pd.DataFrame], cut_off: Sequence[Part]) -> pd.DataFrame:
    buses, branches, generators, dc_lines = tables.values()
    unit, base = grid.generator, grid.base
    angles = np.degrees(grid.angle_min - grid.shift), np.degrees(grid.angle_max - grid.shift)
    apparent = np.hypot(generators["p_mw"], generators["q_mvar"]).to_frame("s_mva")
    powers = [
        (generators, "p_mw", unit["pmin_mw"], unit["pmax_mw"]),
        (generators, "q_mvar", unit["qmin_mvar"], unit["qmax_mvar"]),
        (apparent, "s_mva", np.zeros(len(apparent)), unit["smax_mva"]),
        (dc_lines, "p_from_mw", grid.dc_pmin * base, grid.dc_pmax * base),
        (dc_lines, "qg_from_mvar", grid.dc_qmin[0] * base, grid.dc_qmax[0] * base),
        (dc_lines, "qg_to_mvar", grid.dc_qmin[1] * base, grid.dc_qmax[1] * base),
    ]
    # The table, its column, the limits, and the margin left for rounding.
    checks: list[tuple[Any, ...]] = [
        (buses, "vm_pu", grid.vmin, grid.vmax, 1e-6),
        (branches, "loading_pct", 0, 100, 1e-3),
        (branches, "angle_deg", *angles, 1e-4),
        *((table, name, low, high, _power_margin(low, high, base)) for table, name, low, high in powers),
    ]
    rows = [
        ("bus", p.buses[0], "lost_load_mw", p.lost_load_mw, 0)
        for p in cut_off
        if p.lost_load_mw > 1e-6 * base
    ]
    for table, quantity, lower, upper, margin in checks:
        value = table[quantity].to_numpy()
        nearest = np.fmin(np.fmax(value, lower), upper)  # An empty limit is not checked.
        broken = abs(value - nearest) > margin
        cells = zip(table.index[broken].tolist(), value[broken], nearest[broken], strict=True)
        rows += [(table.index.name, number, quantity, *values) for number, *values in cells]
    found = pd.DataFrame(rows, columns=["element", "number", "quantity", "value", "limit"])
    return found.astype({"number": "int64", "value": float, "limit": float})


def _power_margin(lower: np.ndarray, upper: np.ndarray, base: float) -> np.ndarray:
    """A share of the unit's own size, though no finer than the power flow is solved."""
    size = np.nan_to_num(abs(np.array([lower, upper])), posinf=0).max(axis=0)
    return np.where(size > 0, np.clip(1e-4 * size, 1e-7 * base, 1e-5 * base), 1e-5 * base)
