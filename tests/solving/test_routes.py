"""The quick routes to an answer give what the plain ones give."""

from itertools import cycle

import casadi as ca
import numpy as np
import pytest

import gbflow_edu as gb
from gbflow_edu import backends
from gbflow_edu.backends import cones
from gbflow_edu.fast.casadi import Casadi
from gbflow_edu.models.options import Options
from gbflow_edu.network.grid import Grid
from tests.common import FORMATS, random_network

CONVEX = [("approximate", format) for format in FORMATS]
CONVEX += [(model, 1) for model in ("relaxed", "dc", "lindistflow", "sdp")]


def through_cvxpy(network, *arguments, **options):
    problem = gb.prepare(network, *arguments, **options)
    assert problem.model.constraints
    return problem.solve()


@pytest.mark.parametrize(("model", "format"), CONVEX)
def test_our_matrices_give_cvxpys_costs_and_prices(model, format):
    for network in (gb.load_case("case9").with_branch(9, rate_mva=40), random_network(format)):
        ours, theirs = gb.solve(network, model, format), through_cvxpy(network, model, format)
        assert ours.cost == pytest.approx(theirs.cost, rel=1e-5 if model == "sdp" else 1e-6)
        assert ours.buses.price_p.to_numpy() == pytest.approx(theirs.buses.price_p, rel=1e-3)


@pytest.mark.parametrize("solver", ["clarabel", "ecos", "scs"])
def test_each_solver_gives_the_same_either_way(solver):
    network, options = gb.load_case("case14").with_branch(1, rate_mva=100), {"solver": solver, "penalty": 2}
    ours, theirs = (route(network, "approximate", **options) for route in (gb.solve, through_cvxpy))
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-5)
    for price in ("price_p", "price_q"):
        assert ours.buses[price].to_numpy() == pytest.approx(theirs.buses[price], abs=0.01)


@pytest.mark.parametrize("route", [gb.solve, through_cvxpy])
@pytest.mark.parametrize(
    ("model", "solver"),
    [(model, "clarabel") for model in ("approximate", "relaxed", "dc", "sdp")]
    + [("relaxed", "scs"), ("relaxed", "ecos")],
)
def test_a_rescaled_program_has_the_same_cost_and_prices(model, solver, route, monkeypatch):
    network = gb.load_case("case9").with_branch(9, rate_mva=40)
    plain, answers = route(network, model, solver=solver), cycle([True, False])
    monkeypatch.setattr(cones, "_needs_rescaling", lambda *_: next(answers))
    rescaled = route(network, model, solver=solver)
    assert rescaled.cost == pytest.approx(plain.cost, rel=1e-5 if model == "sdp" else 1e-6)
    assert rescaled.buses.price_p.to_numpy() == pytest.approx(plain.buses.price_p, rel=1e-3)


def test_an_answer_that_rescaling_does_not_settle_is_refused(monkeypatch):
    monkeypatch.setattr(cones, "_needs_rescaling", lambda *_: True)
    with pytest.raises(gb.SolveError, match="grows with each rescaling"):
        gb.solve(gb.load_case("case9"), "relaxed")


@pytest.mark.parametrize("reduced", [False, True])
@pytest.mark.parametrize(("model", "format"), [("exact", 1), ("exact", 5), ("exact", 12), ("polar", 1)])
def test_the_mapped_derivatives_are_the_functions_slopes(model, format, reduced):
    grid, options = Grid(random_network(format)), Options(model, format, "mva")
    options.kind(grid, options, solver := backends.create("ipopt", reduced=reduced))
    assert solver.solve(solver.attempts[0]).status == "optimal"
    f, g, gradient, jacobian, hessian = (
        solver._ipopt.get_function(f"nlp_{name}") for name in ("f", "g", "grad_f", "jac_g", "hess_l")
    )
    rng = np.random.default_rng(0)
    x, data, weights = (rng.uniform(0.5, 1, n) for n in (g.size1_in(0), g.size1_in(1), g.size1_out(0)))

    def slopes(function, step=1e-6):
        columns = [(function(x + d) - function(x - d)) / (2 * step) for d in step * np.eye(len(x))]
        return ca.horzcat(*columns).full()

    def lagrangian_gradient(at):
        return 0.7 * gradient(at, data)[1] + jacobian(at, data)[1].T @ weights

    assert gradient(x, data)[1].full() == pytest.approx(slopes(lambda at: f(at, data)).T, abs=1e-5)
    assert jacobian(x, data)[1].full() == pytest.approx(slopes(lambda at: g(at, data)), abs=1e-5)
    second = np.triu(slopes(lagrangian_gradient))
    assert hessian(x, data, 0.7, weights).full() == pytest.approx(second, abs=1e-5)


@pytest.mark.parametrize("model", ["approximate", "lindistflow", "exact"])
def test_a_limit_that_the_first_pass_leaves_out_still_holds(model):
    """Cheap power would cross this long line at far more than 90°."""
    case9 = gb.load_case("case9")
    buses = case9.buses.loc[[1, 5]].assign(pd_mw=[0, 300], qd_mvar=0)
    line = case9.branches.loc[[1]].assign(to_bus=5, r_pu=0.01, x_pu=1.0, rate_mva=0)
    units = case9.generators.loc[[1, 2]].assign(bus=[1, 5], pmax_mw=900, qmin_mvar=-900, qmax_mvar=900)
    network = gb.Network(buses, line, units.assign(cost=[(10, 0), (90, 0)]))
    solution = gb.solve(network, model)
    assert solution.branches.angle_deg[1] < 90.001
    assert solution.cost == pytest.approx(gb.solve(network, model, solver="pyomo").cost, rel=1e-6)


def test_a_penalty_closes_the_gaps_as_far_by_each_route():
    network = gb.load_case("case57")
    at_once = gb.solve(network, "approximate", penalty=0.3)
    later = gb.prepare(network, "approximate").solve(penalty=0.3)
    assert max(at_once.gap_q, later.gap_q) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("case", ["pglib_opf_case1888_rte", "pglib_opf_case2853_sdet"])
def test_a_hard_large_network_is_solved_at_the_first_attempt(case, monkeypatch):
    solve, outcomes = Casadi.solve, []
    monkeypatch.setattr(Casadi, "solve", lambda *given: outcomes.append(solve(*given)) or outcomes[-1])
    gb.solve(gb.load_case(case), limit="mva")
    assert [outcome.status for outcome in outcomes] == ["optimal"]
