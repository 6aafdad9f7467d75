"""A failed solve never looks like an answer, and says why it failed."""

import pickle

import numpy as np
import pytest

import gbflow_edu as gb
from gbflow_edu.backends.cones import ATTEMPTS
from gbflow_edu.backends.pyomo import Pyomo
from gbflow_edu.fast.casadi import Casadi
from gbflow_edu.fast.conic import Conic
from tests.common import FORMATS, quirk

PLAIN = quirk("plain")
ROUTES = [("exact", "ipopt"), ("exact", "pyomo"), ("polar", None), ("approximate", None), ("relaxed", None)]


def infeasible(network, model="exact", **options):
    with pytest.raises(gb.Infeasible) as caught:
        gb.solve(network, model, **options)
    assert caught.value.status == "infeasible"
    return caught.value


@pytest.mark.parametrize("format", FORMATS)
def test_too_much_demand(format):
    for model in ("exact", "approximate"):
        error = infeasible(quirk("infeasible_demand"), model, format=format)
        assert error.proved and error.reasons == ("demand exceeds capacity by 130 MW",)


@pytest.mark.parametrize(("model", "solver"), ROUTES)
@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (gb.load_case("case33bw").with_bus(18, vmin_pu=0.95), "bus 18 cannot reach 0.95 p.u."),
        (PLAIN.with_branch([2, 4], rate_mva=30), "cannot stay within its rating of 30 MVA"),
        (PLAIN.with_branch([2, 4], angle_min_deg=-1, angle_max_deg=1), "cannot stay within its angle limits"),
        (PLAIN.with_generator([1, 2], qmax_mvar=5), "MVAr above its maximum"),
        (PLAIN.with_generator(1, pmax_mw=45.5), "MW above its maximum"),
        (PLAIN.with_branch([2, 4], in_service=False), "no generator can reach the demand at bus 3"),
        (quirk("two_islands").with_bus(4, pd_mw=130), "by 20 MW in the island of bus 2"),
    ],
    ids=["voltage", "rating", "angle", "reactive", "losses", "stranded", "island"],
)
def test_the_reason_is_named(network, reason, model, solver):
    error = infeasible(network, model, solver=solver)
    assert reason in str(error) and "\n" not in str(error)
    assert error.proved


def test_a_local_verdict_is_not_called_a_proof():
    # The relaxation can burn the surplus as losses, so it proves nothing here.
    error = infeasible(PLAIN.with_generator(1, pmin_mw=205))
    assert not error.proved and "not proved" in str(error)
    assert "below its minimum" in error.reasons[0]
    assert pickle.loads(pickle.dumps(error)).reasons == error.reasons


def test_the_approximate_model_proves_nothing_of_the_network():
    assert "for this model only" in str(infeasible(PLAIN.with_branch([2, 4], rate_mva=30), "approximate"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("solver", ["clarabel", "ecos"])
def test_a_search_for_the_heaviest_load_meets_only_answers_and_infeasibility(solver):
    case14 = gb.load_case("case14")
    network = case14.with_bus(case14.buses.index, vmin_pu=0.97)
    problem, low, high = gb.prepare(network, "approximate", 6, solver=solver), 1, 2
    while high - low > 2e-5:
        try:
            problem.solve(network.scale_load(middle := (low + high) / 2))
            low = middle
        except gb.Infeasible:
            high = middle
    assert 1.2 < low < 1.9


@pytest.mark.parametrize(("model", "solver"), ROUTES)
def test_stopping_early_is_not_an_answer(model, solver, monkeypatch):
    for backend in (Casadi, Pyomo):
        monkeypatch.setattr(backend, "attempts", [{"max_iter": 2}])
    monkeypatch.setitem(ATTEMPTS, "clarabel", [{"max_iter": 2}])
    with pytest.raises(gb.SolveError, match="stopped early") as caught:
        gb.solve(PLAIN, model, solver=solver)
    assert caught.value.status == "stopped"


def test_a_solvers_own_doubt_is_reported(monkeypatch):
    monkeypatch.setattr(Casadi, "attempts", [{"tol": 1e-30, "acceptable_iter": 1}])
    with pytest.raises(gb.SolveError, match="ended inaccurate") as caught:
        gb.solve(PLAIN)
    assert caught.value.status == "inaccurate"


@pytest.mark.parametrize("error", [1e-3, np.nan])
@pytest.mark.parametrize(
    ("backend", "options"), [(Casadi, {}), (Pyomo, {"solver": "pyomo"}), (Conic, {"model": "approximate"})]
)
def test_a_solvers_word_is_not_taken(backend, options, error, monkeypatch):
    honest = backend.values
    monkeypatch.setattr(backend, "values", lambda self: honest(self) | {"p": honest(self)["p"] + error})
    with pytest.raises(gb.SolveError, match="its optimum breaks") as caught:
        gb.solve(PLAIN, **options)
    assert caught.value.status == "inaccurate"


@pytest.mark.parametrize("run", [gb.solve, lambda network: gb.schedule([network] * 2)])
@pytest.mark.parametrize(
    ("equation", "wrong", "flaw"),
    [
        ("quadrature_drop", lambda b: b.X * b.p + b.R * b.q, "misses the AC equations by"),
        ("series_ampacity", lambda b: 4 * b.K, r"loads branch \d+ to 1\d\d\.\d\d%"),
    ],
)
def test_a_wrong_equation_is_caught_by_the_phasors(equation, wrong, flaw, run, monkeypatch):
    monkeypatch.setattr(gb.equations, equation, wrong)
    with pytest.raises(gb.SolveError, match=flaw):
        run(gb.load_case("case9").with_branch(7, rate_mva=100))


def test_a_cost_without_a_floor():
    network = PLAIN.add_generator(1, cost=(1, 0)).add_generator(1, pmin_mw=-np.inf, pmax_mw=1, cost=(9, 0))
    with pytest.raises(gb.SolveError) as caught:
        gb.solve(network, "approximate")
    assert caught.value.status == "unbounded"


def test_recovery_says_when_it_fails():
    with pytest.raises(gb.SolveError, match="did not converge in 1 round"):
        gb.recover(PLAIN, max_rounds=1)
    with pytest.raises(gb.Infeasible, match=r"\(proved\)"):
        gb.recover(quirk("infeasible_demand"))


def test_a_power_flow_past_the_nose_raises():
    with pytest.raises(gb.SolveError, match="did not converge"):
        gb.power_flow(PLAIN.scale_load(9))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "ac"}, "exact, approximate, relaxed, polar"),
        ({"format": 13}, "choose from 1, 2"),
        ({"format": "3"}, "unknown format '3'"),
        ({"limit": "amps"}, "current, current-both, mva"),
        ({"solver": "clarabel"}, "choose from ipopt, pyomo"),
        ({"penalty": -1}, "zero or more"),
        ({"penalty": float("nan")}, "zero or more"),
        ({"model": "polar", "penalty": 1}, "no loss variable"),
        ({"objective": "profit"}, "cost, losses"),
    ],
)
def test_a_wrong_option_lists_the_choices(options, message):
    with pytest.raises(ValueError, match=message):
        gb.solve(PLAIN, **options)


@pytest.mark.parametrize(
    ("cost", "model", "message"),
    [
        ((-0.01, 20, 0), "approximate", "generator 2: its cost is not convex"),
        (((0, 0), (50, 2000), (150, 3000)), "exact", "piecewise linear and not convex"),
        (None, "exact", "generator 2 has no cost"),
    ],
)
def test_a_cost_that_is_not_modelled_is_named(cost, model, message):
    with pytest.raises(gb.CaseError, match=message):
        gb.solve(PLAIN.with_generator(2, cost=cost), model)


def test_departures_from_matpower_are_named():
    with pytest.warns(gb.CaseWarning, match="bus 2 is a second reference"):
        gb.solve(PLAIN.with_bus(2, type=3))
    with pytest.warns(gb.CaseWarning, match="generator 3 only absorbs"):
        gb.solve(PLAIN.add_generator(4, pmin_mw=-9, pmax_mw=0, qmin_mvar=-1, qmax_mvar=1, cost=(30, 0)))
