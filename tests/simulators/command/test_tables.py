import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import so_pyomo
from so_pyomo.control.program import ACTUATED, Phase, Program
from so_pyomo.errors import InputError
from so_pyomo.simulators.command.tables import read_tables, write_tables
from so_pyomo.traffic.network import Lane, Network, Platoon, Turn
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.inspection import find_network
from so_pyomo.workflow.setup import Setup
from tests.simulators.command import toy
from tests.simulators.sumo.builders import snapshot
from tests.simulators.sumo.odd_scenarios import ODD


@pytest.fixture
def folder(tmp_path):
    return so_pyomo.write_example("tables", tmp_path / "tables").parent


@pytest.fixture(scope="module")
def arterial(tmp_path_factory):
    config = so_pyomo.write_example("arterial", tmp_path_factory.mktemp("arterial"))
    so_pyomo.inspect(config, export=config.parent / "tables")
    return config


def change(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def nl_text(scenario, path, **options):
    so_pyomo.build_model(scenario, **options).write(str(path))
    return path.read_text()


def assert_reads_back(config, folder):
    setup = Setup(config, Options())
    write_tables(folder, network := find_network(setup), setup.simulator.programs)
    tables = read_tables(folder)
    # Tables describe vehicles, and leave conflicts to be told from the states.
    turns = tuple(replace(turn, occupancy=1.0) for turn in network.turns)
    assert tables.network == replace(network, turns=turns, crossings=(), walkers_per_h=0, people_per_h=0, foes={})
    assert tables.programs == {name: program.as_in_tables() for name, program in setup.simulator.programs.items()}


@pytest.mark.parametrize("options", [{"vary": toy.EVERYTHING}, {"traffic_model": "compact"}])
def test_a_scenario_and_its_tables_give_the_same_subproblem(arterial, options, tmp_path):
    from_tables = nl_text(arterial.parent / "tables", tmp_path / "tables.nl", **options)
    assert from_tables == nl_text(arterial, tmp_path / "sumo.nl", **options)
    assert from_tables != nl_text(arterial, tmp_path / "other.nl", seed=2, **options)


@pytest.mark.parametrize("name", ["actuated_network", "nema", "joined_signals", "railway", "pedestrians"])
def test_odd_scenarios_read_back_exactly(name, tmp_path):
    assert_reads_back(ODD[name](tmp_path / "scenario"), tmp_path / "tables")


def test_a_real_scenario_reads_back_exactly(shared, tmp_path):
    assert_reads_back(shared / "scenarios/cologne8/cologne8.sumocfg", tmp_path)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    names=st.lists(st.text("ab1.-=#'\";+@ß", min_size=1, max_size=5), min_size=3, max_size=3, unique=True),
    number=st.floats(0.1, 500) | st.just(1.234),
)
def test_any_ids_and_numbers_read_back_exactly(names, number, tmp_path_factory):
    a, b, signal = names
    lanes = (Lane(a, a, number, 50, number), Lane(b, b, 7, number, in_area=False))
    network = Network(lanes, (Turn(a, b, number, signal, 1),), (Platoon((a, b), (a, b), number, 3),), number)
    programs = {signal: Program(signal, (Phase(number, "rG", 0, number),), -number, ACTUATED, a, {0: number})}
    write_tables(folder := tmp_path_factory.mktemp("tables"), network, programs)
    assert (read_tables(folder).network, read_tables(folder).programs) == (network, programs)


def test_tables_as_a_spreadsheet_saves_them(arterial, tmp_path):
    for path in (arterial.parent / "tables").iterdir():
        header, *rows = path.read_text().replace(",", ";").replace(".", ",").replace("yes", "TRUE").splitlines()
        text = "\r\n".join(["Main Street;;", "", header.upper().replace("_", " "), *rows[:2], ";;;", *rows[2:], ""])
        (tmp_path / path.name.title()).write_bytes(text.encode("utf-16"))
    saved, clean = read_tables(tmp_path), read_tables(arterial.parent / "tables")
    assert (saved.network, saved.programs) == (clean.network, clean.programs)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("lanes", "300,50,800", "300 m,50,800", "row 2, column 'length_m': '300 m' is not a number"),
        ("lanes", "300,50,800", "300,0,800", "row 2, column 'speed_km_h': is 0"),
        ("lanes", "50,800", "50,80", "row 2, column 'entering_veh_h': 80 veh/h reach this lane"),
        ("lanes", "east_0,east", "west_0,east", "row 4, column 'lane': 'west_0' is in row 2 too"),
        ("lanes", "280,50,,", "280,50,,45", "row 3, column 'period_min': differs from row 2"),
        ("turns", "west_0,middle_0", "west_0,MIDDLE_0", "row 2, column 'to_lane': 'MIDDLE_0' is not in lanes.csv"),
        ("turns", "800,mill,0", "800,mil,0", "row 2, column 'signal': 'mil' is not in phases.csv. Did you mean 'mill'"),
        ("turns", "800,mill,0", "800,mill,2", "row 2, column 'link_index': is 2, but signal 'mill' has 2 letters"),
        ("turns", "800,mill,0", "800,mill,", "row 2, column 'link_index': is empty"),
        ("turns", "800,mill,0", "-800,mill,0", "row 2, column 'flow_veh_h': is -800"),
        ("turns", "mill_in_0,middle_0", "mill_in_0,mill_out_0", "row 4, column 'to_lane': this turn is in row 3"),
        ("phases", "mill,1,4", "mill,4,4", "row 4, column 'phase': should be 1"),
        ("phases", "4,yr", "4,yrr", "row 3, column 'state': is not as long as in row 2"),
        ("phases", "4,yr", "4,ar", "row 3, column 'state': is 'ar'"),
        ("phases", "4,yr,", "4,yr,5", "row 3, column 'offset_s': differs from row 2"),
    ],
)
def test_a_wrong_cell_is_named(folder, table, old, new, message):
    change(folder / f"{table}.csv", old, new)
    with pytest.raises(InputError, match=re.escape(f"{table}.csv, {message}")):
        read_tables(folder)


def test_two_spellings_of_one_signal_are_named(folder):
    change(folder / "phases.csv", "mill,0", "Mill.,0")
    with pytest.raises(InputError, match=r"If 'Mill\.' is the same signal"):
        read_tables(folder)


def test_numeric_ids_as_pandas_saves_them(arterial, tmp_path):
    clean = read_tables(arterial.parent / "tables")
    write_tables(tmp_path, clean.network, clean.programs)
    change(tmp_path / "turns.csv", ",2,0\n", ",2.0,0.0\n")
    assert read_tables(tmp_path).network == clean.network


@pytest.mark.parametrize("table", ["lanes.csv", "phases.csv"])
def test_a_table_without_rows_is_named(folder, table):
    (folder / table).write_text((folder / table).read_text().splitlines()[0])
    with pytest.raises(InputError, match=f"{table}: has no row"):
        read_tables(folder)


def test_a_closed_ring_is_refused(folder):
    change(folder / "lanes.csv", "west_0,", "ring_0,ring,9,9,,\nring_1,ring,9,9,,\nwest_0,")
    change(folder / "turns.csv", "west_0,", "ring_0,ring_1,5,,\nring_1,ring_0,5,,\nwest_0,")
    with pytest.raises(InputError, match="row 2, column 'lane': the traffic on 'ring_0' has no way in"):
        read_tables(folder)


def test_empty_entries_make_up_the_flow_and_idle_lanes_are_left_out(folder):
    clean = read_tables(folder).network
    change(folder / "lanes.csv", "50,800,30", "50,,30\nidle_0,idle,100,50,,")
    change(folder / "turns.csv", "west_0,", "idle_0,east_0,0,,\nwest_0,")
    assert read_tables(folder).network == clean


def test_platoons_from_turning_shares_are_close_to_those_from_routes(arterial, tmp_path):
    exact = read_tables(arterial.parent / "tables")
    write_tables(tmp_path, replace(exact.network, platoons=()), exact.programs)
    assert read_tables(tmp_path).network.platoons == ()
    (tmp_path / "platoons.csv").unlink()
    for guess, counted in zip(read_tables(tmp_path).network.platoons, exact.network.platoons, strict=True):
        assert (guess.source, guess.target) == (counted.source, counted.target)
        assert guess.flow_veh_h == pytest.approx(counted.flow_veh_h, rel=0.02)
        assert guess.travel_s == pytest.approx(counted.travel_s, abs=1.5)  # SUMO's take in the junction


def test_an_export_never_overwrites(folder):
    before = snapshot(folder)
    with pytest.raises(InputError, match=r"lanes\.csv: exists, and is never overwritten"):
        so_pyomo.inspect(folder, export=folder)
    assert snapshot(folder) == before


def test_a_missing_table_is_named(folder):
    (folder / "turns.csv").unlink()
    with pytest.raises(InputError, match=r"has no turns\.csv"):
        so_pyomo.inspect(folder)
