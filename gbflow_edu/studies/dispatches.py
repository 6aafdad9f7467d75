"""What a model's dispatch would really do, and how the models compare on one network."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..network import Network
from ..powerflow.setpoints import power_flow
from ..solving.problem import solve
from ..solving.schedule import Schedule
from ..solving.solution import Solution

_EXCESSES = {"overload (%)": "loading_pct", "reactive excess (MVAr)": "q_mvar"}


def check_dispatches(plans: Mapping[Any, Solution | Schedule]) -> pd.DataFrame:
    """A row for each plan, from a power flow at its set points. A schedule shows the worst of its periods.

    The columns are how much more than planned the slack generator must supply, the most by which a rating
    and a reactive limit are exceeded, and the lowest and highest voltages.

    :raises SolveError: if a power flow does not converge.
    """
    rows = {}
    for name, plan in plans.items():
        periods = pd.DataFrame(map(_checked, plan.periods if isinstance(plan, Schedule) else [plan]))
        slack = periods["slack change (MW)"]
        rows[name] = periods.max().to_dict() | {
            "slack change (MW)": slack[slack.abs().idxmax()],
            "lowest (p.u.)": periods["lowest (p.u.)"].min(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _checked(plan: Solution) -> dict[str, float]:
    flow = power_flow(plan)
    broken, voltages = flow.violations, flow.buses["vm_pu"]
    excess = (broken["value"] - broken["limit"]).abs().groupby(broken["quantity"]).max()
    return {
        "slack change (MW)": flow.generators["p_mw"].sum() - plan.generators["p_mw"].sum(),
        **{column: excess.get(quantity, 0.0) for column, quantity in _EXCESSES.items()},
        "lowest (p.u.)": voltages.min(),
        "highest (p.u.)": voltages.max(),
    }


def compare_models(network: Network, models: Iterable[str], **options: Any) -> pd.DataFrame:
    """A row for each model: its cost, its errors against the exact model, and ``check_dispatches``' columns.

    The price error is the largest at any bus, as a share of the mean exact price. The options are
    those of ``solve``.
    """
    exact = solve(network, **options)
    plans = {model: exact if model == "exact" else solve(network, model, **options) for model in models}
    prices = exact.buses["price_p"]
    errors = {
        model: {
            "cost ($/h)": plan.cost,
            "cost error (%)": 100 * (plan.cost - exact.cost) / (abs(exact.cost) or float("nan")),
            "price error (%)": 100 * (plan.buses["price_p"] - prices).abs().max() / prices.abs().mean(),
        }
        for model, plan in plans.items()
    }
    return pd.DataFrame.from_dict(errors, orient="index").join(check_dispatches(plans))
