"""Numbers of very different size change no answer, and no bound lies above the optimum."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import gbflow_edu as gb
from gbflow_edu.models import MODELS
from tests.common import random_network, slow_if

NETWORKS = [
    slow_if(name not in ("case9", "case33bw", 0, 1), name)
    for name in ("case9", "case14", "case30", "case33bw", "case69", *range(8))
]
POWERS = {"pmax_mw": 1, "qmax_mvar": 1, "qmin_mvar": -1, "smax_mva": 1}


def network_of(name):
    return gb.load_case(name) if isinstance(name, str) else random_network(name)


def draws(name, model):
    return np.random.default_rng([*str(name).encode(), *model.encode()])


def with_limits(network, size, which):
    """The limits named in ``which`` are put at ``size``, which may be infinite."""
    limits = {column: sign * size for column, sign in POWERS.items() if column in which}
    network = network.with_generator(network.generators.index, **limits)
    return network.with_branch(network.branches.index, rate_mva=size) if "rate_mva" in which else network


def with_shedding(network, price, size_mw=None):
    for bus, demand in network.buses.pd_mw[network.buses.pd_mw > 0].items():
        network = network.add_generator(
            bus, pmax_mw=size_mw or demand, qmin_mvar=0, qmax_mvar=0, cost=(price, 0)
        )
    return network


def site(load_mw, price, export_mw=0):
    buses = pd.DataFrame({"bus": [1, 2], "type": [3, 1], "pd_mw": [0, load_mw]})
    line = pd.DataFrame({"from_bus": [1], "to_bus": [2], "r_pu": [0.0], "x_pu": [0.01]})
    limits = {"pmin_mw": -export_mw, "pmax_mw": 1000, "qmin_mvar": -1000, "qmax_mvar": 1000}
    return gb.Network(buses, line, pd.DataFrame({"bus": [1], "cost": [(price, 0)]} | limits))


def assert_same(changed, plain, model, limit, what):
    solution, expected = (gb.solve(network, model, limit=limit) for network in (changed, plain))
    assert solution.cost == pytest.approx(expected.cost, rel=2e-5), what
    if MODELS[model].is_bound:
        # Ipopt's optimum passes its limits by 1e-8, and so lies that far below the true one.
        assert solution.cost == solution.bound <= gb.solve(plain, limit=limit).cost * (1 + 1e-7), what


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", NETWORKS)
def test_a_limit_out_of_reach_changes_nothing(name, model):
    network, rng = network_of(name), draws(name, model)
    for size in (10 ** rng.uniform(3.5, 6), 10 ** rng.uniform(6, 12), 1e12):
        which = rng.choice([*POWERS, "rate_mva"], 5 if size == 1e12 else 3, replace=False)
        limit = str(rng.choice(["current", "current-both", "mva"]))
        assert_same(
            *(with_limits(network, each, which) for each in (size, np.inf)),
            model,
            limit,
            (size, which, limit),
        )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", NETWORKS)
def test_an_unused_costly_generator_changes_nothing(name, model):
    network, rng = network_of(name), draws(name, model)
    for price, size in [(10 ** rng.uniform(3.5, 5), None), (1e5, 1e9), (10 ** rng.uniform(5, 7), 1e3)]:
        assert_same(with_shedding(network, price, size), network, model, "mva", (price, size))


@pytest.mark.parametrize("solver", ["clarabel", "ecos", "scs", "ipopt", "pyomo"])
def test_every_solver_and_an_open_model(solver):
    network = gb.load_case("case9")
    changed = with_shedding(with_limits(network, 1e9, [*POWERS, "rate_mva"]), 1e5, 1e9)
    problem = gb.prepare(changed, "relaxed", solver=solver)
    assert solver == "ipopt" or problem.model is not None
    assert problem.solve().cost == pytest.approx(gb.solve(network, "relaxed").cost, rel=2e-5)


@pytest.mark.parametrize("model", MODELS)
def test_other_kinds_of_large_limit(model):
    def changed(size):
        network = gb.load_case("case9").with_bus(5, pd_min_mw=0, pd_max_mw=size, value_per_mwh=25)
        network = network.with_generator(3, cost=[(0, 0), (100, 1500), (size, 1500 + 1e5 * (size - 100))])
        return network.add_dc_line(4, 7, pmax_mw=size, loss_per_mw=0.01).with_bus(4, vmax_pu=size)

    huge, modest = (gb.solve(changed(size), model).objective_value for size in (1e9, 900))
    assert huge == pytest.approx(modest, rel=2e-5)


@pytest.mark.parametrize("model", ["exact", "relaxed", "dc"])
def test_shedding_that_is_needed_is_priced(model):
    network = with_shedding(site(10, 20).with_branch(1, rate_mva=8), 1e5, 1e9)
    assert gb.solve(network, model, limit="mva").cost == pytest.approx(8 * 20 + 2e5, rel=1e-4)


@pytest.mark.parametrize("model", ["exact", "relaxed", "dc"])
def test_unused_shedding_leaves_a_battery_working(model):
    day = [with_shedding(site(10, price), 1e5) for price in (20, 20, 30, 30)]
    cost = gb.schedule(day, 1, [gb.Battery(2, 5, 10, efficiency=0.95)], model).cost
    assert cost == pytest.approx(1000 + 10 * 20 - 9.025 * 30, abs=0.02)


@pytest.mark.parametrize("model", ["exact", "relaxed", "approximate", "dc"])
def test_a_large_battery_beside_a_small_demand(model):
    day = [site(0.01, price, 500) for price in (10, 10, 50, 50)]
    cost = gb.schedule(day, 1, [gb.Battery(2, 50, 100, efficiency=0.9)], model).cost
    assert cost == pytest.approx(1.2 + 1000 - 81 * 50, abs=0.05)
    unlimited = gb.schedule([site(10, price) for price in (20, 30)], 1, [gb.Battery(2, 1e9, 1e9)], model)
    assert unlimited.cost == pytest.approx(400, abs=0.01)


def light_feeder(case, load):
    limits = {"pmin_mw": -100, "pmax_mw": 100, "qmin_mvar": -100, "qmax_mvar": 100}
    return gb.load_case(case).scale_load(load).with_generator(1, **limits)


def with_farm(network, bus, size_mw):
    return network.add_generator(bus, pmax_mw=size_mw, qmin_mvar=0, qmax_mvar=0, cost=(0, 0))


@pytest.mark.parametrize("model", ["relaxed", "approximate"])
@pytest.mark.parametrize("load", [0.3, 0.1, 0.01])
@pytest.mark.parametrize(
    ("case", "bus", "size_mw"), [("case33bw", 18, 5), ("case69", 18, 5), ("case141", 80, 60)]
)
def test_a_relaxation_that_wastes_a_large_current_is_solved_to_its_optimum(case, bus, size_mw, load, model):
    feeder = light_feeder(case, load)
    for network in (with_farm(feeder, bus, size_mw), feeder.with_generator(1, cost=(-10, 0))):
        expected = gb.solve(network, model, solver="ipopt").cost
        assert gb.solve(network, model).cost == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("solver", ["clarabel", "ecos"])
def test_an_open_model_that_wastes_a_large_current_has_its_optimum_and_prices(solver):
    network = with_farm(light_feeder("case141", 0.3), 80, 60)
    problem, expected = (
        gb.prepare(network, "relaxed", solver=solver),
        gb.solve(network, "relaxed", solver="ipopt"),
    )
    assert problem.model.constraints
    solution = problem.solve()
    assert solution.cost == pytest.approx(expected.cost, rel=2e-5)
    assert solution.buses.price_p.to_numpy() == pytest.approx(expected.buses.price_p, abs=0.01)


def test_a_battery_that_exports_through_a_wasteful_relaxation():
    day = [light_feeder("case141", 0.1).with_generator(1, cost=(price, 0)) for price in (10, 10, 10, 90)]
    run = partial(gb.schedule, day, 1, [gb.Battery(80, 36, 72, efficiency=0.95)], "relaxed")
    assert run().cost == pytest.approx(run(solver="ipopt").cost, rel=2e-5)


def test_a_solution_is_called_ac_on_the_base_that_it_was_solved_on():
    """The demand alone would give a base of 0.001 MVA, but 5 MW can be exported."""
    solution = gb.solve(with_farm(light_feeder("case33bw", 0.001), 18, 5))
    assert "solves the AC equations" in repr(replace(solution, mismatch=5e-8))
    assert "not an AC solution" in repr(replace(solution, mismatch=2e-7))


@pytest.mark.parametrize("model", ["approximate", "relaxed"])
def test_a_cost_far_below_its_slopes(model):
    network = gb.load_case("case14").scale_load(0)
    assert gb.solve(network, model).cost == pytest.approx(
        gb.solve(network, model, solver="ipopt").cost, abs=1e-3
    )


def test_a_failure_names_the_extreme_value():
    with pytest.raises(gb.SolveError, match=r"generator \d+'s cost of 1e\+25") as caught:
        gb.solve(with_shedding(gb.load_case("case30"), 1e25), "relaxed")
    assert not isinstance(caught.value, gb.Infeasible)


def test_unlimited_reactive_power_is_noted():
    feeder = gb.load_case("case33bw").with_generator(1, pmin_mw=-100, qmin_mvar=-100, qmax_mvar=100)
    solution = gb.solve(feeder.add_generator(18, pmax_mw=20, cost=(0, 0)))
    assert "unlimited reactive power from generator 2" in repr(solution)
    assert gb.solve(feeder.add_generator(18, pmax_mw=20, qmin_mvar=0, qmax_mvar=0, cost=(0, 0))).notes == ()


def test_a_raised_substation_is_noted():
    feeder = gb.load_case("case33bw")
    solution = gb.solve(feeder.with_bus(1, vmin_pu=0.9, vmax_pu=1.1), objective="losses")
    assert "raises the substation, bus 1, from its set point of 1 to 1.100" in solution.to_json()
    assert gb.solve(feeder, objective="losses").notes == ()


def test_the_solver_prints_nothing_on_a_fully_determined_network(capfd):
    for model in ("exact", "polar"):
        try:
            gb.solve(gb.load_case("case28da"), model, objective="losses")
        except gb.Infeasible as error:
            assert error.reasons
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("model", MODELS)
def test_a_very_valuable_demand_is_served_at_the_same_cost(model):
    network = gb.load_case("case9")
    valued = network.with_bus(5, pd_min_mw=0, pd_max_mw=90, value_per_mwh=1e5)
    assert gb.solve(valued, model).cost == pytest.approx(gb.solve(network, model).cost, rel=2e-5)


def test_an_optimum_says_what_is_cut_off():
    feeder = gb.load_case("case33bw").add_generator(18, pmax_mw=2, cost=(30, 0))
    (note,) = gb.solve(feeder.with_branch(6, in_service=False)).notes
    assert "cut off from the reference" in note and "bus 7, bus 8" in note
