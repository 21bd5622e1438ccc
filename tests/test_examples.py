from collections import Counter
from statistics import mean, variance

import pytest

from so_pyomo.control.program import Timing
from so_pyomo.errors import InputError
from so_pyomo.examples import example_names, write_example
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.run.launch import run_sumo


@pytest.fixture(scope="module")
def arterial(tmp_path_factory):
    return read_scenario(write_example("arterial", tmp_path_factory.mktemp("arterial")))


@pytest.mark.parametrize("name", example_names())
def test_an_example_can_be_written_twice(name, tmp_path):
    main = write_example(name, tmp_path / "new" / "folder")
    assert main.is_file()
    assert write_example(name, tmp_path / "new" / "folder") == main


def test_a_differing_file_stops_everything(tmp_path):
    (tmp_path / "arterial.sumocfg").write_text("mine")
    with pytest.raises(InputError, match=r"arterial\.sumocfg: exists, and differs"):
        write_example("arterial", tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_mistyped_name_gets_the_nearest(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'arterial'"):
        write_example("arteriel", tmp_path)


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="cannot be written"):
        write_example("arterial", tmp_path / "taken")


def test_the_arterial_has_the_papers_layout(arterial):
    assert list(arterial.programs) == ["1", "2", "3", "4"]
    assert len({lane.edge for lane in arterial.roads.lanes.values()}) == len(arterial.roads.lanes) == 20
    for link in arterial.roads.connections:
        green_phase = 2 if link.from_edge.startswith(("north", "south")) else 0
        assert link.direction == "s"
        assert arterial.programs[link.signal].phases[green_phase].state[link.link_index] == "G"


def test_the_arterial_has_the_papers_poisson_demand(arterial):
    with run_sumo(arterial, {}, 1) as run:
        trips = list(run.trips())
    counts = Counter(trip.id.split(".")[0] for trip in trips)
    for count, per_hour in zip(sorted(counts.values()), (100, 100, 100, 600, 600, 700, 700), strict=True):
        expected = per_hour * arterial.end_s / 3600
        assert abs(count - expected) < 3.5 * expected**0.5
    by_interval = Counter(int(trip.due_s // 20) for trip in trips).values()
    assert 0.6 < variance(by_interval) / mean(by_interval) < 1.5


def test_a_well_chosen_plan_clears_the_arterial(arterial):
    def mean_delay_s(plan):
        with run_sumo(arterial, plan, 1, routes=False) as run:
            return mean(trip.time_loss_s + trip.depart_delay_s for trip in run.trips())

    good = {signal: Timing((29, 3, 25, 3) if signal == "2" else (44, 3, 10, 3), 0) for signal in arterial.programs}
    assert mean_delay_s(good) < min(45, 0.8 * mean_delay_s({}))
