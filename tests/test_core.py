"""The core, copied with nothing else of the package, gives the answers that the whole package gives."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gbflow_edu as gb
from gbflow_edu.models import MODELS

FOLDERS = ["network", "physics", "models", "backends", "solving"]
FILES = ["equations.py", "formats.py", "errors.py", "text.py", "hooks.py", "moved.py"]
NETWORK = gb.load_case("case9").with_branch(9, rate_mva=40)
PROGRAM = """
import pickle, sys
import gbflow_edu
from gbflow_edu.errors import Infeasible
from gbflow_edu.models import MODELS
from gbflow_edu.models.battery import Battery
from gbflow_edu.solving.problem import prepare, solve
from gbflow_edu.solving.recovery import recover
from gbflow_edu.solving.schedule import schedule

assert not hasattr(gbflow_edu, "solve"), "this is the whole package"
network = pickle.load(sys.stdin.buffer)
found = {model: solve(network, model) for model in MODELS}
found["recovered"] = recover(network)
found["day"] = schedule([network.scale_load(0.5), network], 1, [Battery(5, 10, 10)], "relaxed")
problem = prepare(network, "dc")
problem.model.constraints["cap"] = problem.model.pg[1] <= 0.8
found["capped"] = problem.solve()
try:
    solve(network.scale_load(3), "relaxed")
except Infeasible as error:
    found["infeasible"] = error
with open("found.pickle", "wb") as file:
    pickle.dump(found, file)
"""
pytestmark = pytest.mark.xdist_group("core")


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder, package = tmp_path_factory.mktemp("core"), Path(gb.__file__).parent
    for name in FOLDERS:
        shutil.copytree(package / name, folder / package.name / name)
    for name in FILES:
        shutil.copy(package / name, folder / package.name)
    (folder / package.name / "__init__.py").touch()
    subprocess.run([sys.executable, "-c", PROGRAM], input=pickle.dumps(NETWORK), cwd=folder, check=True)
    return pickle.loads((folder / "found.pickle").read_bytes())


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_the_same_cost_and_prices(alone, model):
    whole = gb.solve(NETWORK, model)
    assert alone[model].cost == pytest.approx(whole.cost, rel=1e-5 if model == "sdp" else 1e-6)
    assert alone[model].buses.price_p.to_numpy() == pytest.approx(whole.buses.price_p, rel=1e-3)


def test_it_recovers_an_ac_solution(alone):
    assert alone["recovered"].cost == pytest.approx(gb.recover(NETWORK).cost, rel=1e-6)
    assert "solves the AC equations" in repr(alone["recovered"])


def test_it_runs_a_day(alone):
    whole = gb.schedule([NETWORK.scale_load(0.5), NETWORK], 1, [gb.Battery(5, 10, 10)], "relaxed")
    assert alone["day"].cost == pytest.approx(whole.cost, rel=1e-6)


def test_its_model_is_open(alone):
    assert alone["capped"].cost == pytest.approx(gb.solve(NETWORK.with_generator(2, pmax_mw=80), "dc").cost)
    assert alone["capped"].prices["cap"] > 0


def test_it_reports_infeasibility_but_finds_no_reasons(alone):
    assert (str(alone["infeasible"]), alone["infeasible"].reasons) == ("case9 is infeasible (proved)", ())
