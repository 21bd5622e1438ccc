from types import SimpleNamespace

from so_pyomo.search.journal import Journal
from so_pyomo.simulators.cluster.processes import ProcessDied
from so_pyomo.simulators.cluster.remote import RemoteSimulator
from so_pyomo.simulators.runner import Record, Runner
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from tests.simulators.sumo.builders import write_scenario


def test_a_run_whose_worker_was_lost_stays_out_of_the_journal(tmp_path, monkeypatch):
    def lose(*_):
        raise ProcessDied("Several workers died while they ran it.")

    monkeypatch.setattr("so_pyomo.simulators.cluster.remote.Cluster", lambda *_: SimpleNamespace(slots=1, call=lose))
    simulator = RemoteSimulator(SumoSimulator(read_scenario(write_scenario(tmp_path))), "unused")
    with Runner(simulator, 1, journal := Journal(tmp_path / "journal.jsonl")) as runner:
        assert "workers died" in runner.start("run 2", Record({}, 1), "value").result().error
    assert journal.entries == {}
