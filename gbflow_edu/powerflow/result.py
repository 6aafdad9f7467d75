"""What a power flow returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..network import Network
from ..text import Summary, listed
from .islands import Part


@dataclass(frozen=True, repr=False, eq=False)
class PowerFlow(Summary):
    """A solved power flow. Its tables are a solution's, without prices, gaps or costs.

    ``violations`` has a row for each limit that is broken: the ``element`` and its ``number``, the
    ``quantity``, its ``value``, and the ``limit``. Lost load is listed there too.

    ``cut_off`` lists the parts with no path to a reference bus. Each has its ``buses``, ``demand_mw``,
    ``lost_load_mw``, and the generator that was made its ``slack``, or None. The load lost is what the part's
    generators cannot cover; one with no ``pmax_mw`` counts with its set point. The tables still show a part
    that has a slack as fully supplied. ``at_reactive_limit`` lists the generators that were stopped there.
    """

    network: Network
    buses: pd.DataFrame
    branches: pd.DataFrame
    generators: pd.DataFrame
    violations: pd.DataFrame
    loss_mw: float
    mismatch: float
    iterations: int
    label: str = "power flow"
    dc_lines: pd.DataFrame = field(default_factory=pd.DataFrame)
    cut_off: tuple[Part, ...] = ()
    at_reactive_limit: tuple[int, ...] = ()

    @property
    def lost_load_mw(self) -> float:
        """The load lost in all the parts that are cut off."""
        return sum((part.lost_load_mw for part in self.cut_off), 0.0)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A power flow pickled by the first release has no DC lines."""
        vars(self).update({"dc_lines": pd.DataFrame()} | state)

    def __repr__(self) -> str:
        voltage = self.buses["vm_pu"]
        lines = [
            f"{self.network.name}: power flow, converged in {self.iterations} iterations",
            f"  Generation     {self.buses['pg_mw'].sum():,.2f} MW, of which {self.loss_mw:,.2f} MW is lost",
            f"  Voltages       {voltage.min():.3f} to {voltage.max():.3f} p.u.",
            f"  Limits broken  {len(self.violations) or 'none'}",
            *(f"  Cut off        {part}" for part in self.cut_off),
        ]
        if self.at_reactive_limit:
            lines.append(f"  Q at limit     generator {listed(list(map(str, self.at_reactive_limit)))}")
        return "\n".join(lines)
