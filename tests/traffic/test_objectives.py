"""What every objective must do."""

import pytest

import so_pyomo
from so_pyomo.control.program import Timing
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.traffic.objectives import OBJECTIVES
from tests.formulation.corridor import corridor, subproblem_of
from tests.simulators.sumo.builders import logic, write_scenario

pytestmark = pytest.mark.parametrize("objective", [kind() for kind in OBJECTIVES.values()], ids=OBJECTIVES)


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_scenario(tmp_path_factory.mktemp("a"), additional=logic((10, 3, 30, 3)))


def test_a_run_with_the_detail_that_it_asks_for_ranks_a_starved_road_worse(objective, config):
    simulator = SumoSimulator(read_scenario(config), asked=[objective])
    plans = [{"A": Timing(durations_s, 0)} for durations_s in ((10, 3, 30, 3), (100, 3, 5, 3))]
    fair, starved = (simulator.run(plan, 1, objective.needs).values[objective.name] for plan in plans)
    assert 0 < fair < starved


@pytest.mark.parametrize("traffic_model", ["delay", "compact", "full"])
def test_its_estimate_ranks_a_starved_road_worse(objective, traffic_model):
    subproblem = subproblem_of(corridor(main=700, side=150), traffic_model, objective.name)
    plans = [{"0": Timing(durations_s, 0)} for durations_s in ((40, 3, 14, 3), (14, 3, 40, 3))]
    fair, starved = (subproblem.objective(subproblem.complete(subproblem.problem.point(p)).state) for p in plans)
    assert 0 < fair < starved


def test_the_verdict_and_the_report_use_its_words(objective, config, tmp_path):
    result = so_pyomo.optimize(config, objective=objective.name, budget=2, validate=2, out=tmp_path)
    assert objective.subject in result.verdict and result.summary["unit"] == objective.unit
    assert objective.label in (tmp_path / "report.html").read_text(encoding="utf-8")
