"""A nodal price as the sum of its energy, loss and congestion components."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ..powerflow.setpoints import power_flow
from ..solving.solution import Solution, solves_ac

_STEP = 1e-3  # as a share of the mean demand of a bus


def price_components(solution: Solution, buses: Iterable[int] | None = None) -> pd.DataFrame:
    """The ``energy``, ``loss`` and ``congestion`` components of ``price_p``, in its unit, a row for each bus.

    Energy is the price at the reference bus. Loss is that price times the marginal loss factor: the extra
    loss when the reference supplies one more MW at the bus, and the other generators hold their output and
    voltage. Congestion is the rest, which is due to the ratings, voltage limits and other limits that bind.
    Each bus takes two power flows, so name the ``buses`` of a large network.

    :raises ValueError: if the solution does not solve the AC equations, or a bus is not in service.
    """
    if not solves_ac(solution):
        raise ValueError(
            f"the answer of the {solution.model} model does not solve the AC equations, so its prices have "
            "no loss component; use the exact model or gb.recover"
        )
    table = solution.buses
    chosen = table.index if buses is None else pd.Index(list(buses), name=table.index.name)
    if len(unknown := chosen.difference(table.index)):
        raise ValueError(f"{solution.network.name} has no bus {unknown[0]} in service")
    step = _STEP * (table["pd_mw"].abs().mean() or solution.network.base_mva)

    def outputs(bus: int, more_mw: float) -> pd.Series:
        changed = table.assign(pd_mw=table["pd_mw"] + more_mw * (table.index == bus))
        return power_flow(replace(solution, buses=changed), enforce_q_limits=False).generators["p_mw"]

    rows = []
    for bus in chosen:
        supplied = (outputs(bus, step) - outputs(bus, -step)) / (2 * step)
        # Each island has its own reference bus.
        energy = table.at[solution.generators.at[supplied.abs().idxmax(), "bus"], "price_p"]
        loss = energy * (supplied.sum() - 1)
        rows.append((energy, loss, table.at[bus, "price_p"] - energy - loss))
    return pd.DataFrame(rows, chosen, ["energy", "loss", "congestion"])
