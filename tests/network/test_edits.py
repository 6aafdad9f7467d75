"""An edit is never lost or misread."""

import io
import linecache
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import gbflow_edu as gb
from tests.common import quirk, random_network

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = quirk("plain")


def warnings_of(code, after="\npass"):
    """Run as a notebook does, with the source in linecache. pandas may add a warning of its own."""
    linecache.cache["<cell>"] = (0, None, (code + after).splitlines(keepends=True), "<cell>")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        exec(compile(code + after, "<cell>", "exec"), {"net": PLAIN.add_dc_line(1, 4), "np": np})
    return [warning for warning in caught if "this edit is lost" in str(warning.message)]


def test_a_cells_last_statement_is_shown_and_so_not_lost():
    assert not warnings_of("net.scale_load(2)", after="") + warnings_of("net.buses.drop(1)", after="")
    assert warnings_of("net.buses.drop(1, inplace=True)", after="")


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("net.buses.pd_mw *= 1.5", "scale_load"),
        ("net.buses['pd_mw'] *= 1.5", "with_bus"),
        ("net.buses.pd_mw = 3", "with_bus"),
        ("net.buses[['pd_mw', 'qd_mvar']] = 0", "with_bus"),
        ("net.buses.pd_mw[3] = 0", "with_bus"),
        ("net.buses.loc[net.buses.pd_mw > 0, 'pd_mw'] += 1", "with_bus"),
        ("net.buses.loc[\n    3 if net else 4,\n    'pd_mw',\n] = 1", "with_bus"),
        ("net.buses.pd_mw[:] = 0", "with_bus"),
        ("net.branches.at[1, 'in_service'] = False", "with_branch"),
        ("net.branches.drop(1, inplace=True)", "with_branch"),
        ("net.generators.iloc[0, 1] = 5", "with_generator"),
        ("net.generators.update(net.generators)", "with_generator"),
        ("del net.generators['cost']", "with_generator"),
        ("net.dc_lines.p_mw = 5", "with_dc_line"),
        ("def study(cases):\n for n in cases: n.buses.pd_mw *= 2\nstudy([net])", "with_bus"),
        ("net.scale_load(2).buses.pd_mw *= 2", "with_bus"),
        ("net.buses.query('pd_mw > 0').pd_mw = 1", "with_bus"),
        ("net.branches.drop(1)", "with_branch"),
        ("net.with_bus(3, pd_mw=1)", "net = net.with_bus("),
        ("(net\n .scale_load(2)\n .with_bus(\n  3, pd_mw=1))", "net = net.with_bus("),
        ("net.scale_load(2)", "net = net.scale_load("),
        ("net.add_generator(3)", "net = net.add_generator("),
    ],
)
def test_a_lost_edit_warns_and_names_the_right_call(code, call):
    (warning,) = warnings_of(code)
    assert call in str(warning.message)
    assert warning.filename == "<cell>"


@pytest.mark.parametrize(
    "code",
    [
        "table = net.buses\ntable.pd_mw *= 1.5\ntable.loc[3, 'pd_mw'] = 0",
        "table = net.buses; table.drop(1, inplace=True)",
        "table = net.buses; table['pd_mw'] = net.buses.pd_mw * 2",
        "table = net.buses; table.loc[net.buses.index, 'pd_mw'] = 0",
        "found = {}; found[net.buses.index[0]] = net.buses.pd_mw[3]",
        "def double(table): table.pd_mw *= 2\ndouble(net.buses)",
        "(table := net.buses).pd_mw *= 2",
        "less = net.buses.drop(1, inplace=False)",
        "plain = net.buses.reset_index(drop=True, inplace=False)",
        "longer = net.buses.index.insert(0, 99)",
        "net.buses.pd_mw.sum(); np.sum(net.buses.pd_mw)",
        "net = net.with_bus(3, pd_mw=1).scale_load(2)",
        "heavier = list(map(net.scale_load, [1, 2]))",
        "repr(net.scale_load(2))",
    ],
)
def test_reading_and_editing_a_held_copy_stay_silent(code):
    assert not warnings_of(code)


@pytest.mark.parametrize("table", ["buses", "branches", "generators", "dc_lines"])
def test_every_cell_of_a_held_copy_can_be_edited(table):
    network = PLAIN.add_dc_line(1, 4).add_dc_line(2, 3, p_mw=5).with_bus([1, 2], name=["north", "south"])
    held, before = getattr(network, table), getattr(network, table).to_csv()
    for column in held:
        held.at[1, column] = held.at[2, column]
    assert held.loc[1].equals(held.loc[2])
    assert getattr(network, table).to_csv() == before


def test_a_series_is_matched_by_number_unless_it_is_a_plain_list():
    def demand(values):
        return PLAIN.with_bus([4, 3], pd_mw=values).buses.pd_mw[[4, 3]].tolist()

    assert demand(pd.Series([10, 20, 30, 40], PLAIN.buses.index)) == [40, 30]
    assert demand(pd.Series([1, 2])) == [1, 2]
    with pytest.warns(UserWarning, match="has no row 4, so its values are taken in order") as caught:
        assert demand(pd.Series({3: 1, 2: 2})) == [1, 2]
    assert caught[0].filename == __file__


def test_too_few_pairs_do_not_make_generators_free_in_silence():
    with pytest.warns(UserWarning, match="2 pairs for 3 rows, .* no price on power"):
        free = PLAIN.add_generator(3).with_generator([1, 2, 3], cost=[(12, 0), (25, 0)])
    assert free.generators.cost[3] == ((12, 0), (25, 0))


def test_putting_a_table_back_names_the_right_call():
    with pytest.raises(AttributeError, match="Use with_bus"):
        PLAIN.buses = PLAIN.buses


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        ([(12, 0), (25, 0)], [(12, 0), (25, 0)]),
        ([(25, 7), (12, 3)], [(25, 7), (12, 3)]),
        (np.array([(12, 0), (25, 0)]), [(12, 0), (25, 0)]),
        ([(0.1, 12, 0), (0.2, 25, 0)], [(0.1, 12, 0), (0.2, 25, 0)]),
        ([(12, 0), None], [(12, 0), None]),
        ([(12, 0), [(0, 0), (9, 90)]], [(12, 0), ((0, 0), (9, 90))]),
        ({2: (25, 9), 1: (12, 5)}, [(12, 5), (25, 9)]),
        (pd.Series({2: (25, 9), 1: (12, 5)}), [(12, 5), (25, 9)]),
        ((12, 0), [(12, 0)] * 2),
        ([(0, 0), (5, 40), (9, 90)], [((0, 0), (5, 40), (9, 90))] * 2),
        ([[(5, 40), (9, 90)]], [((5, 40), (9, 90))] * 2),
    ],
)
def test_costs_for_several_generators(cost, expected):
    assert PLAIN.with_generator([1, 2], cost=cost).generators.cost.tolist() == expected


@pytest.mark.parametrize("form", [list, np.array, pd.Series])
def test_a_number_for_each_generator_is_not_made_one_curve_in_silence(form):
    with pytest.warns(UserWarning, match=r"cost=\{1: \(12, 0\), 2: \(25, 0\)\}") as caught:
        shared = PLAIN.with_generator([1, 2], cost=form([12, 25]))
    assert caught[0].filename == __file__
    assert shared.generators.cost.tolist() == [(12, 25)] * 2


def test_pairs_that_could_be_points_or_curves_are_never_read_in_silence():
    with pytest.raises(gb.CaseError, match=r"cost=\[points\] .* cost=\{1: \(12.0, 5.0\), 2: "):
        PLAIN.with_generator([1, 2], cost=[(12, 5), (25, 9)])
    with pytest.warns(UserWarning, match="read as points") as caught:
        shared = PLAIN.with_generator([1, 2], cost=[(0, 0), (100, 1500)])
    assert caught[0].filename == __file__
    assert shared.generators.cost.tolist() == [((0, 0), (100, 1500))] * 2


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda n: n.with_bus(n.buses.pd_mw > 0, pd_mw=1), "not by True and False"),
        (lambda n: n.with_bus([3, 4], pd_mw={3: 1, 2: 2}), "keys of pd_mw"),
        (lambda n: n.with_bus([3, 3], pd_mw=[1, 2]), "bus 3 is given twice"),
        (lambda n: n.with_generator([1, 2], cost=[(1, 2, 3)] * 3), "3 values of cost for 2 rows"),
        (lambda n: n.with_generator(1, cost=20), "must be coefficients"),
        (lambda n: n.with_generator(1, cost=[(5, 1), (2, 3)]), "rising output"),
        (lambda n: n.with_bus(2, vmin_pu=1.2), r"bus 2: vmin_pu \(1.2\) is above"),
        (lambda n: n.add_generator(2, pmax_mw=np.nan), "generator 3: pmax_mw is nan"),
        (lambda n: n.add_dc_line(1, 9), "dc_line 1: bus 9 does not exist"),
        (lambda n: n.add_dc_line(1, 4, loss_per_mw=2), "for 2%, give 0.02"),
    ],
)
def test_a_doubtful_edit_is_refused(edit, message):
    with pytest.raises(gb.CaseError, match=message):
        edit(PLAIN)


def through_csv(network, **options):
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):  # The older default may miss the last digit.
        options["float_precision"] = "round_trip"
    buses, branches, generators, dc_lines = (
        pd.read_csv(io.StringIO(table.to_csv()), **options)
        for table in (network.buses, network.branches, network.generators, network.dc_lines)
    )
    return gb.Network(buses, branches, generators, network.base_mva, dc_lines=dc_lines)


@pytest.mark.parametrize("options", [{}, {"index_col": 0}, {"dtype": str}, {"keep_default_na": False}])
@pytest.mark.parametrize("name", ["case9Q", "case30pwl", "case14", "case4gs", "case_RTS_GMLC"])
def test_the_tables_survive_csv(name, options):
    network = gb.load_case(name).with_branch(2, in_service=False)
    assert through_csv(network, **options) == network


@pytest.mark.parametrize("seed", range(5))
def test_random_tables_survive_csv(seed):
    network = random_network(seed).add_generator(2).add_dc_line(1, 2, cost=(1, 0), vm_to_pu=np.nan)
    network = network.with_bus(2, name="101", pd_min_mw=1, pd_max_mw=2)
    assert through_csv(network) == network


def test_a_csv_file_that_lost_its_bus_numbers_says_so():
    buses = pd.read_csv(io.StringIO(PLAIN.buses.to_csv(index=False)))
    with pytest.raises(gb.CaseError, match="has its bus column"):
        gb.Network(buses, PLAIN.branches, PLAIN.generators)


def test_a_network_pickled_without_dc_lines_still_opens():
    old = pickle.loads(pickle.dumps(PLAIN))
    tables = {name: columns for name, columns in old._tables.items() if name != "dc_line"}
    vars(old).clear()
    vars(old).update(_tables=tables, _base_mva=PLAIN.base_mva, _name="old", _notes=("a note",))
    opened = pickle.loads(pickle.dumps(old))
    assert (opened, opened.name, opened.notes, opened.reading) == (PLAIN, "old", ("a note",), ())


@pytest.mark.parametrize("setting", ["name", "base_mva", "notes", "reading", "enforce_q_limits"])
def test_a_setting_cannot_be_changed_in_place(setting):
    with pytest.raises(AttributeError, match=f"its {setting} cannot be set"):
        setattr(PLAIN, setting, getattr(PLAIN, setting))


@pytest.mark.parametrize("study", [gb.solve, gb.power_flow])
def test_a_result_pickled_without_dc_lines_still_opens(study):
    old = study(gb.load_case("case9"))
    del vars(old)["dc_lines"]
    assert pickle.loads(pickle.dumps(old)).dc_lines.empty
