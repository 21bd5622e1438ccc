"""Stand-ins are in SUMO's files alone. They work under any plan, and no result counts them."""

import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pyomo.environ as pyo
import pytest

import so_pyomo
from scripts.benchmarks.synchro import actuated_greens, sumo
from so_pyomo.control.controllers.kinds import choose_controllers, retimed
from so_pyomo.control.controllers.nema.wiring import unwired, wired
from so_pyomo.control.controllers.times import Times
from so_pyomo.control.sheets.programs import as_keyed_in, as_simulated, program_of
from so_pyomo.control.sheets.reading import sheet_of
from so_pyomo.control.sheets.sheet import RECALLS
from so_pyomo.formulation.traffic_models.extension import GreenModel
from so_pyomo.simulators.sumo.build.cut import cut_scenario
from so_pyomo.simulators.sumo.build.plan_file import programs_xml
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.run.launch import run_sumo
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.formats.synchro.example import THREE_SIDES, edited, imported
from tests.formats.synchro.test_imitation import (
    CYCLE_S,
    DUAL_ENTRY,
    LAGGING_LEFT,
    PEDESTRIAN_PHASE,
    SIDE_TURNS_LAG,
    loop,
    scenario_of,
    side_street,
)

UNFINISHED = ("--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted")
CALLS = {"Phases, PedCalls, 1": {"D4": 30, "D8": 30}}
PRETIMED = {"Timeplans, Control Type, 1": {"DATA": 0}}
CONTROLLERS = {
    "lagging": LAGGING_LEFT | CALLS,
    "dual entry": SIDE_TURNS_LAG | DUAL_ENTRY | loop("NBT", 224),
    "by phase": {"Timeplans, Yield, 1": {"DATA": 2}, "Phases, MinGreen, 1": {"D2": 20}, "Phases, VehExt, 1": {"D4": 0}},
    "free": SIDE_TURNS_LAG | DUAL_ENTRY | CALLS | {"Timeplans, Control Type, 1": {"DATA": 2}},
    "pretimed": PRETIMED | CALLS,
    "pedestrians": PEDESTRIAN_PHASE,
}


def simulator_of(folder, changes, minutes=30):
    return SumoSimulator(read_scenario(scenario_of(folder, changes, minutes)[1]))


def other_sheet(sheet, rng):
    """Give the phases other recalls and places, and perhaps leave out a turn."""
    phases = {n: replace(row, recall=str(rng.choice(RECALLS))) for n, row in sheet.phases.items()}
    for turn in (n for n in phases.copy() if n % 2 and len(sheet.phases) > 2):
        if (choice := rng.integers(3)) == 0:
            one, other = phases[turn], phases[turn + 1]
            phases[turn], phases[turn + 1] = replace(one, place=other.place), replace(other, place=one.place)
        elif choice == 1 and turn > 4:
            del phases[turn]
    return replace(sheet, phases=phases).with_offset(round(rng.uniform(0, 80), 1))


@pytest.mark.parametrize("changes", CONTROLLERS.values(), ids=CONTROLLERS)
def test_any_plan_is_read_back_as_it_was_and_runs_in_plain_sumo(changes, tmp_path):
    scenario, rng = simulator_of(tmp_path, changes, minutes=1).scenario, np.random.default_rng(0)
    signal = choose_controllers(scenario.programs, "", control="actuated")["1"]
    for _ in range(25):
        greens, _ = signal.draw(100, rng)
        program = retimed(signal.program, signal.timing(greens, 17))
        for each in (program, program := program_of(other_sheet(sheet_of(program), rng), program)):
            assert as_keyed_in(unwired(wired(as_simulated(each)))) == each
    (plan := tmp_path / "plan.add.xml").write_text(programs_xml(scenario, {"1": program}), encoding="utf-8")
    assert "stand-in" not in sumo(scenario.path, "--additional-files", plan)
    assert sheet_of(SumoSimulator(scenario).read_plan(plan)["1"]) == sheet_of(program)


def test_a_pretimed_controller_that_gets_detectors_has_its_push_buttons(tmp_path):
    simulator = simulator_of(tmp_path, PRETIMED | CALLS | side_street())
    signal = choose_controllers(simulator.programs, "", control="actuated")["1"]
    plan = {"1": signal.timing([signal.durations_s[index] for index in signal.shortest_s], 0)}
    greens = simulator.run(plan, 0, "value").greens["1"]
    assert greens[2].mean_s == 5 and 10 < greens[3].mean_s < 18


def test_no_result_counts_a_stand_in(tmp_path):
    simulator = simulator_of(tmp_path, CALLS | side_street(), minutes=10)
    run = simulator.run({}, 0, "survey")
    sumo(simulator.scenario.path, "--seed", 0, "--tripinfo-output", trips := tmp_path / "trips.xml", *UNFINISHED)
    assert run.vehicles == trips.read_text(encoding="utf-8").count("<tripinfo ")
    assert {len(phase.state) for phase in simulator.programs["1"].phases} == {len(simulator.programs["1"].conflicts)}
    assert "stand-in" not in repr((run, simulator.programs, simulator.scenario.roads, simulator.geometry()))
    assert not run.teleports and not run.collisions


@pytest.mark.parametrize("changes", [DUAL_ENTRY | CALLS | side_street(NBL=20), THREE_SIDES], ids=["NEMA", "stages"])
def test_each_phases_green_per_cycle_is_that_of_plain_sumo(changes, tmp_path):
    path, scenario = scenario_of(tmp_path, changes, minutes=60)
    simulator = SumoSimulator(read_scenario(scenario))
    greens, phases = simulator.run({}, 0, "value").greens["1"], simulator.programs["1"].phases
    wanted_s = {int(number): mean_s for (_, number), (mean_s, *_) in actuated_greens(path, scenario, 1).items()}
    assert {phases[n].number: each.per_cycle_s for n, each in greens.items()} == pytest.approx(wanted_s, abs=1.5)


def test_a_pedestrian_phase_is_measured_expected_and_never_cut(tmp_path):
    simulator = simulator_of(tmp_path, PEDESTRIAN_PHASE, minutes=60)
    run, signal = simulator.run({}, 0, "survey"), choose_controllers(simulator.programs, "")["1"]
    assert run.greens["1"][1].mean_s == pytest.approx(20.5, abs=0.51)
    assert signal.shortest_s.get(1, 24) >= 20
    expected = GreenModel(pyo.ConcreteModel(), run.network).of_signal(signal, Times({}, CYCLE_S, {}))[1].usual
    assert pyo.value(expected.green_s) == pytest.approx(20, abs=1.5)
    assert pyo.value(expected.served) == pytest.approx(1 - math.exp(-30 * CYCLE_S / 3600), abs=0.05)


def test_a_cut_keeps_the_detectors_and_push_buttons(tmp_path):
    changes = loop("NBT", 224) | side_street(NBT=100) | {"Phases, PedCalls, 1": {"D4": 40}}
    large = SumoSimulator(read_scenario(imported(edited(tmp_path, changes), tmp_path / "out", minutes=20).scenario))
    (folder := tmp_path / "cut").mkdir()
    area = [large.programs["1"].links[0][0].road]
    small = SumoSimulator(read_scenario(cut_scenario(large.scenario, area, 0, folder)))
    assert small.programs["1"] == large.programs["1"] and "3" not in small.programs
    ours, theirs = (each.run({}, 0, "value").greens["1"][7] for each in (small, large))
    assert ours.per_cycle_s == pytest.approx(theirs.per_cycle_s, abs=4) and ours.mean_s > 12


def test_a_plan_of_ones_own_is_told_of_the_added_links(tmp_path):
    simulator = simulator_of(tmp_path, {}, minutes=1)
    text = '<additional><tlLogic id="1" programID="mine"><phase duration="9" state="{}"/></tlLogic></additional>'
    (plan := tmp_path / "plan.add.xml").write_text(text.format("r" * 14))
    with pytest.raises(so_pyomo.InputError, match="Add 19 times g"):
        simulator.read_plan(plan)
    plan.write_text(text.format("r" * 14 + "g" * 19))
    assert simulator.read_plan(plan)["1"].phases[0].state == "r" * 14


@pytest.mark.parametrize(("changes", "is_left_alone"), [({}, False), (side_street(), True)])
def test_stages_that_would_mostly_be_skipped_are_left_alone(changes, is_left_alone, tmp_path):
    result = imported(edited(tmp_path, THREE_SIDES | changes), tmp_path / "out", nodes=[1])
    because = choose_controllers(read_scenario(result.scenario).programs, "")["1"].left_alone_because
    assert bool(because) == any(note.startswith("Not tuned") for note in result.notes) == is_left_alone


def test_one_seed_gives_any_plan_the_same_vehicles_and_calls(tmp_path):
    simulator, seen = simulator_of(tmp_path, CALLS, minutes=15), []
    signal = choose_controllers(simulator.programs, "")["1"]
    for plan in ({}, {"1": signal.timing(signal.draw(120, np.random.default_rng(0))[0], 17)}):
        with run_sumo(simulator.scenario, plan, 3) as run:
            trips = ElementTree.parse(run.folder / "tripinfo.xml").iter("tripinfo")
            calls = {each.get("id"): each.get("depart") for each in trips if each.get("id").startswith("stand-in")}
            seen.append((calls, {trip.id: round(trip.due_s, 1) for trip in run.trips()}))
    assert seen[0] == seen[1] and len(seen[0][0]) > 5
