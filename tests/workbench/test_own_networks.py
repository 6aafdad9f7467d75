"""Networks that the library hands to the workbench, as a link or as a page."""

import base64
import json
import threading
import zlib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import gbflow_edu as gb
from gbflow_edu.browser.page import packed
from gbflow_edu.cli import main
from tests.workbench.conftest import PHONE
from tests.workbench.trials import ASK

pytestmark = pytest.mark.slow

FEEDERS = Path(__file__).parents[1] / "data/feeders"
MARKUP = '</script><img src=x onerror="throw 1"> & "$x$" \\ {js}\nÅs'


@pytest.fixture(scope="module")
def folder(built):
    return built.parents[1]


def both(network):
    return pytest.approx([gb.solve(network, model).cost for model in ("exact", "approximate")], abs=0.006)


@pytest.mark.parametrize("file", ["named_buses.xlsx", "title_and_bus_zero.csv"])
@pytest.mark.filterwarnings("default::gbflow_edu.CaseWarning")
def test_a_feeder_from_a_spreadsheet_has_the_librarys_costs(
    fresh, folder, tmp_path, monkeypatch, capsys, file
):
    monkeypatch.chdir(tmp_path)
    assert main(["workbench", str(FEEDERS / file), "--book", str(folder)]) == 0
    link, warning = capsys.readouterr()
    assert [page.as_uri() for page in tmp_path.iterdir()] == [link.strip()] and "100 $/MWh" in warning

    feeder = gb.load_case(FEEDERS / file).with_generator(1, cost=(100, 0))
    bench = fresh(offline=True)
    assert bench.visit(link) == both(feeder)
    assert "100 $/MWh" in bench.page.locator(".wb-case-notes").inner_text()
    first = feeder.buses.index[0]
    bench.click(f"Bus {first}")
    bench.type("pd_mw", "0.25")
    edited = both(feeder.with_bus(first, pd_mw=0.25))
    assert bench.costs() == edited
    bench.page.wait_for_url(f"**bus.{first}.pd_mw=0.25*")
    bench.page.reload()
    assert bench.costs() == edited

    # The source has no limits, and gets none again from an empty box.
    bench.click("Generator 1")
    bench.type("pmax_mw", "1")
    assert bench.costs() == ["Infeasible", "Infeasible"]
    bench.type("pmax_mw", "none")
    assert bench.costs() == edited and len(bench.changes()) == 1 and not bench.errors


def test_a_link_to_a_large_feeder_opens_in_the_book_and_can_be_handed_on(fresh, folder):
    feeder, bench = gb.load_case("case141"), fresh()
    assert bench.visit(gb.workbench(feeder, book=folder)) == both(feeder)
    bench.click("Branch 20 ")
    assert bench.page.get_by_label("Bus, branch or generator to edit").input_value() == "branches 20"
    bench.type("load", "0.7")
    bench.page.get_by_label("Network").select_option("case9")
    bench.press("Undo")
    bench.press("Copy link")
    assert bench.visit(bench.page.evaluate("navigator.clipboard.readText()")) == both(feeder.scale_load(0.7))
    assert not bench.errors


def test_names_stay_text_in_the_page_and_in_its_python(fresh, folder, tmp_path):
    stock = gb.load_case("case9").with_bus(5, name=MARKUP).with_generator(1, qmax_mvar=float("inf"))
    network = gb.Network(stock.buses, stock.branches, stock.generators, name=MARKUP, notes=[MARKUP])
    bench = fresh(**PHONE)
    shown = bench.visit(gb.workbench(network, tmp_path / "page.html", book=folder))
    bench.page.get_by_text("All the numbers").tap()
    for place in ("h1", ".wb-toolbar option:checked", ".wb-case-notes", ".wb-table", ".wb-inspector"):
        expect(bench.page.locator(place).first).to_contain_text(MARKUP)
    assert not bench.page.locator("img").count() and not bench.errors
    assert bench.page.evaluate("document.documentElement.scrollWidth") <= 375
    study = bench.run_python()
    assert (study["net"].name, study["net"].buses["name"][5]) == (MARKUP, MARKUP)
    assert shown == both(study["net"])


def test_axe_finds_nothing_serious_in_a_saved_page(fresh, folder, tmp_path):
    from browser_checks.accessibility import faults

    bench = fresh()
    bench.visit(gb.workbench(gb.load_case("case5"), tmp_path / "page.html", book=folder))
    assert faults(bench.page) == []


def house():
    """A few kilowatts, on a base of 100 MVA."""
    buses = pd.DataFrame(
        {"bus": [0, 70, 9001], "pd_mw": [0, 0.004, 0.007], "base_kv": 0.4, "type": [3, 1, 1]}
    )
    lines = pd.DataFrame({"from_bus": [0, 9001], "to_bus": [70, 70], "r_ohm": 0.3, "x_ohm": 0.08})
    return gb.Network(buses, lines, pd.DataFrame({"bus": [0], "cost": [(250, 0)]}))


def case(name):
    return gb.load_case(name)


def exporting(name, load, bus, size_mw):
    feeder = case(name).scale_load(load).with_generator(1, pmin_mw=-100, qmin_mvar=-100, qmax_mvar=100)
    return feeder.add_generator(bus, pmax_mw=size_mw, qmin_mvar=0, qmax_mvar=0, cost=(0, 0))


FEATURES = {
    "a relaxation that wastes a large current": lambda: exporting("case141", 0.3, 80, 60),
    "far more export than demand": lambda: exporting("case33bw", 0.01, 18, 5),
    "118 buses": lambda: case("case118"),
    "kilowatts": house,
    "angle limits": lambda: case("case9").with_branch(8, angle_min_deg=-3, angle_max_deg=4),
    "a phase shift in a loop": lambda: case("case14").with_branch(3, shift_deg=8),
    "a vector group": lambda: case("case33bw").with_branch(1, shift_deg=330, tap=0.98),
    "a rated switch": lambda: case("case14").with_branch(1, r_pu=0, x_pu=0, rate_mva=120),
    "an isolated bus": lambda: case("case14").with_bus(8, type=4, pd_mw=5),
    "an inverter": lambda: case("case33bw").add_generator(18, pmax_mw=0.5, smax_mva=0.52, cost=(0, 0)),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_what_the_stock_cases_lack_is_modelled_as_in_the_library(bench, feature):
    network = FEATURES[feature]()
    for options in ({"model": "exact"}, {"model": "approximate", "format": 8}, {"model": "relaxed"}):
        ours = bench.page.evaluate(ASK, [{"network": packed(network)}, options])
        theirs = gb.solve(network, **options)
        assert ours["cost"] == pytest.approx(theirs.cost, rel=1e-5), options
        if options["model"] == "exact":
            assert ours["buses"]["va_deg"] == pytest.approx(theirs.buses["va_deg"].tolist(), abs=0.02)


def repacked(change):
    record = json.loads(zlib.decompress(base64.urlsafe_b64decode(packed(case("case9")) + "==")))
    change(record)
    return base64.urlsafe_b64encode(zlib.compress(json.dumps(record).encode())).decode().rstrip("=")


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (lambda: packed(case("case9"))[:-9], "cut short"),
        (lambda: repacked(lambda r: r["buses"].update(pd_mw=["<b>"] * 9)), "has no valid pd_mw"),
        (lambda: repacked(lambda r: r["buses"].update(later=[1] * 9)), "does not model the column later"),
        (lambda: repacked(lambda r: r["generators"].update(bus=[1, 2, 77])), "generator 3 is at no bus"),
        (lambda: repacked(lambda r: r.pop("sketch")), "bus 1 is not drawn"),
        (lambda: repacked(lambda r: r.update(name="x" * 3_000_000)), "larger than 2 MB"),
    ],
)
def test_a_damaged_link_is_refused_by_name(bench, network, words):
    before = bench.open("v=1&case=case9")
    assert bench.open(f"v=2&network={network()}") == before
    assert words in bench.page.locator(".wb-refusal").inner_text()


def test_a_page_can_be_made_from_a_published_book(fresh, folder, tmp_path):
    network = case("case5")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        try:
            link = gb.workbench(network, tmp_path / "page.html", book=f"{address}/book/chapters/linking.html")
            with pytest.raises(FileNotFoundError, match=r"elsewhere/_static/workbench\.js could not be read"):
                gb.workbench(network, tmp_path / "other.html", book=f"{address}/elsewhere")
        finally:
            server.shutdown()
    assert fresh(offline=True).visit(link) == both(network)
    assert not (tmp_path / "other.html").exists()
