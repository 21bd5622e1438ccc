"""What a UTDF file forbids, against the cells of the export and the lights of plain `sumo`."""

import pytest

import so_pyomo
from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.formats.synchro.example import THREE_SIDES, edited, imported, rows_of
from tests.formats.synchro.test_against_plain_sumo import LAGGING_TURN
from tests.simulators.sumo.builders import plain_states
from tests.workflow.test_controllers import spans

EVERYTHING = "splits,cycle,offsets,detectors"
PRETIMED = {"Timeplans, Control Type, 1": {"DATA": 0}}
KINDS = {"NEMA": {}, "fixed-time": PRETIMED, "actuated stages": THREE_SIDES}


def cells_of(path):
    """Each record's values, by its name and its node."""
    rows = rows_of(path)
    return {tuple(row[:2]): row[2:] for row in rows[rows.index(["[Timeplans]"]) :] if len(row) > 2}


def exported(folder, changes, nodes=(1,), **options):
    """The file's cells before and after a search from a drawn plan, so that every timing moves that may."""
    path = edited(folder, changes)
    scenario = imported(path, folder / "scenario", nodes=nodes, minutes=4).scenario
    options = {"budget": 2, "validate": 0, "start": "random", "report": False, "out": folder / "out"} | options
    result = so_pyomo.optimize(scenario, **options)
    return cells_of(path), cells_of(so_pyomo.export_synchro(folder / "out", folder / "tuned.csv").file), result


def split_s(cells, number):
    return sum(float(cells[record, "1"][number - 1]) for record in ("MaxGreen", "Yellow", "AllRed"))


@pytest.mark.parametrize("kind", KINDS)
def test_no_split_falls_below_min_split(kind, tmp_path):
    least_s = 19 if kind == "actuated stages" else 28
    changes = KINDS[kind] | {"Phases, MinSplit, 1": {"D4": least_s, "D8": least_s}}

    def starve_the_side_street(model):
        model.objective.expr += 1000 * model.keyed_in.cycle["1"]

    options = {"vary": "splits,cycle", "edit_model": starve_the_side_street, "budget": 3, "max_delay": "none"}
    before, after, _ = exported(tmp_path, changes, **options)
    assert float(after["Cycle Length", "1"][0]) < 80 and after["MinSplit", "1"] == before["MinSplit", "1"]
    assert all(least_s <= split_s(after, number) <= least_s + 2 for number in (4, 8))


def test_a_clearance_with_tenths_adds_no_second_to_min_split(tmp_path):
    least_s = {"D1": 12, "D2": 20, "D3": 12, "D4": 28, "D5": 12, "D6": 20, "D7": 12, "D8": 28}
    changes = {"Phases, MinSplit, 1": least_s, "Phases, Yellow, 1": dict.fromkeys(least_s, 3.3)}
    programs = read_scenario(imported(edited(tmp_path, changes), tmp_path / "out", nodes=[1]).scenario).programs
    assert choose_controllers(programs, "")["1"].shortest_cycle_s == 12 + 20 + 12 + 28


@pytest.mark.parametrize("seed", [1, 2])
def test_tuned_detectors_lower_no_minimum_and_take_on_no_walk(seed, tmp_path):
    changes = {"Phases, PedCalls, 1": {"D4": 6, "D8": 6}, "Phases, MinGreen, 1": {"D1": 8, "D3": 7}}
    before, after, _ = exported(tmp_path, changes, vary=EVERYTHING, seed=seed)
    old, new = ([float(cell) for cell in cells["MinGreen", "1"]] for cells in (before, after))
    assert new != old and all(now >= was for now, was in zip(new, old, strict=True))
    assert (new[3], new[7]) == (5, 5) and after["MinSplit", "1"] == before["MinSplit", "1"]


def test_a_higher_minimum_green_reaches_a_phase_with_a_push_button(tmp_path):
    _, after, _ = exported(tmp_path, {"Phases, PedCalls, 1": {"D4": 6}}, min_green=7)
    assert after["MinGreen", "1"] == ["7", "10", "7", "7", "7", "10", "7", "7"]


def test_a_locked_plan_stays_and_the_others_move_around_it(tmp_path):
    changes = {"Timeplans, Lock Timings, 2": {"DATA": 1}}
    before, after, result = exported(tmp_path, changes, nodes=(1, 2), vary="splits,offsets")
    assert result.summary["left_alone"] == {"2": "its timings are locked"}
    assert {key[1] for key in before if before[key] != after[key]} == {"1"} and after["Offset", "1"] != ["0"]


@pytest.mark.parametrize("master", ["1", "2"])
def test_a_master_keeps_its_offset(master, tmp_path):
    changes = {f"Timeplans, Master, {master}": {"DATA": 1}}
    before, after, _ = exported(tmp_path, changes, nodes=(1, 2), vary="splits,offsets")
    assert [node for node in "12" if before["Offset", node] == after["Offset", node]] == [master]


@pytest.mark.parametrize("referenced_to", range(5))
@pytest.mark.parametrize("kind", KINDS)
def test_an_offset_that_does_not_vary_stays_at_its_own_reference(kind, referenced_to, tmp_path):
    changes = KINDS[kind] | ({} if kind == "actuated stages" else LAGGING_TURN)
    changes |= {"Timeplans, Referenced To, 1": {"DATA": referenced_to}, "Timeplans, Offset, 1": {"DATA": 23}}
    changes |= {"Phases, Start, 1": None}
    before, after, result = exported(tmp_path, changes, vary="splits,cycle")
    assert after["MaxGreen", "1"] != before["MaxGreen", "1"] and after["Offset", "1"] == ["23"]
    assert {*result.timings.offset_before_s, *result.timings.offset_after_s} == {23}


def test_a_minimum_green_that_fills_its_split_is_shown_whole_in_every_cycle(tmp_path):
    changes = {
        "Phases, MinGreen, 1": {"D1": 11.8},
        "Phases, Yellow, 1": {"D1": 3.2, "D2": 4.3, "D6": 4.3},
        "Phases, MaxGreen, 1": {"D1": 11.8, "D2": 23.7, "D6": 21.7},
        "Phases, Recall, 1": {f"D{number}": 3 for number in range(1, 9)},
    }
    scenario = imported(edited(tmp_path, changes), tmp_path / "out", nodes=[1], minutes=10).scenario
    link = read_scenario(scenario).programs["1"].phases[0].state.index("G")
    greens_s = [end_s - 0.9 - start_s for start_s, end_s in spans(plain_states(scenario)["1"], link)]  # in tenths
    assert len(greens_s) >= 5 and greens_s[1:] == pytest.approx([11.8] * len(greens_s[1:]))


@pytest.mark.parametrize(
    ("own_speed", "options", "green_s"),
    [
        # Phase 4 walks across the west leg, with 4 lanes in and 2 out of 12 ft. Walk is 5 s, and the change 6 s.
        ({}, {}, 5 + 21.9456 / 1.07 - 6),
        ({}, {"walking_speed": 0.9}, 5 + 21.9456 / 0.9 - 6),
        ({"Network, PedSpeed": {"DATA": 3.2}}, {"walking_speed": 0.9}, 5 + 72 / 3.2 - 6),
        ({"Network, PedSpeed": {"DATA": 5}}, {}, 5 + 13),  # DontWalk is enough
    ],
)
def test_pedestrians_cross_at_the_files_speed_or_else_at_the_one_given(own_speed, options, green_s, tmp_path):
    result = imported(edited(tmp_path, own_speed), tmp_path / "out", nodes=[1], **options)
    assert read_scenario(result.scenario).programs["1"].phases[3].walk_s == pytest.approx(green_s, abs=0.06)


@pytest.mark.parametrize(
    ("record", "old", "new", "message"),
    [
        ("Timeplans, Lock Timings, 1", ' offset="', ' offset="1', "Lock Timings is set"),
        ("Timeplans, Master, 1", ' offset="', ' offset="1', "it is the Master"),
    ],
)
def test_the_export_refuses_a_plan_that_was_edited_against_the_files_rules(record, old, new, message, tmp_path):
    exported(tmp_path, {record: {"DATA": 1}}, nodes=(1, 2))
    network = (tmp_path / "scenario" / "synchro.net.xml").read_text()
    logic = network[network.index('<tlLogic id="1"') :].partition("</tlLogic>")[0].replace('"0"', '"mine"', 1)
    (tmp_path / "out" / "plan.add.xml").write_text(f"<additional>{logic.replace(old, new)}</tlLogic></additional>")
    with pytest.raises(so_pyomo.InputError, match=message):
        so_pyomo.export_synchro(tmp_path / "out", tmp_path / "again.csv")


def test_overwrite_replaces_an_export_and_no_file_of_the_users(tmp_path):
    exported(tmp_path, {})
    so_pyomo.export_synchro(tmp_path / "out", tmp_path / "tuned.csv", overwrite=True)
    (tmp_path / "tuned.csv").write_text("my own notes")
    with pytest.raises(so_pyomo.InputError, match=r"tuned\.csv, which so-pyomo did not write"):
        so_pyomo.export_synchro(tmp_path / "out", tmp_path / "tuned.csv", overwrite=True)
    assert (tmp_path / "tuned.csv").read_text() == "my own notes"
