"""The parameters that name NEMA phases follow a change of phases, so that SUMO still runs the program."""

import pytest

from so_pyomo.control.controllers.nema.rings import numbers_in
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from tests.control.phasing.junctions import alternatives, junction, nema, scenario_of, timing_of
from tests.simulators.sumo.builders import plain_states

NET = junction(lanes=(1, 3, 1, 3))
SWITCHING = {"crossPhaseSwitching:2": "5", "crossPhaseSwitching:1": "6", "latchingDetectors": "1,4,5"}


def with_parameters(folder, parameters, **written):
    more = "".join(f'<param key="{key}" value="{value}"/>' for key, value in parameters.items())
    return scenario_of(folder, NET, end=30, additional=nema(NET, **written).replace("</tlLogic>", more + "</tlLogic>"))


@pytest.mark.parametrize("coordinated", [True, False])
def test_no_parameter_names_a_phase_that_is_left_out(coordinated, tmp_path):
    config = with_parameters(tmp_path, SWITCHING, coordinated=coordinated)
    scenario, found = alternatives(config, flow_veh_h=100)
    for name, expected in {
        "without NEMA phase 5": ("0", "6", "1,4"),
        "without NEMA phase 1": ("5", "0", "4,5"),
        "without NEMA phase 1; without NEMA phase 5": ("0", "0", "4"),
    }.items():
        assert tuple(map(found.safe[name].program.parameters.get, SWITCHING)) == expected
        assert plain_states(config, plan_xml(scenario, {"C": timing_of(found.safe[name])}))["C"]


def test_a_new_phase_does_not_wake_a_parameter_that_had_no_effect(tmp_path):
    config = with_parameters(tmp_path, {"crossPhaseSwitching:5": "7"}, rings=("0,2,0,4", "0,6,0,8"))
    scenario, found = alternatives(config)
    signal = next(each for each in found.safe.values() if 5 in numbers_in(each.program, "ring2"))
    assert plain_states(config, plan_xml(scenario, {"C": timing_of(signal)}))["C"]


def test_a_barrier_keeps_the_phase_that_was_chosen_for_it(tmp_path):
    config = with_parameters(tmp_path, {"barrier2Phases": "2,6"}, rings=("2,1,0,4", "6,5,0,8"), coordinated=False)
    safe = alternatives(config, flow_veh_h=100)[1].safe.values()
    assert safe and all(numbers_in(each.program, "barrier2Phases") == [2, 6] for each in safe)
