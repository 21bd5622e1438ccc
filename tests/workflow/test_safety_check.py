from so_pyomo.control.program import Phase, Program
from so_pyomo.results.safety import check_safety
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.measurement import Hazard, Measurement


def test_a_fault_that_only_the_existing_plans_runs_show_is_not_the_new_plans():
    programs = {"J": Program("J", (Phase(30, "Gr"), Phase(30, "rG")))}
    in_the_file, in_runs = (Hazard("J", "green", (n,), s, 5, s < 3) for n, s in ((0, 2), (1, 4)))

    def runs(*hazards):
        return [Record({}, 1, measurement=Measurement({}, 0, hazards=list(hazards)))]

    assert check_safety(programs, programs, runs(in_runs, in_the_file), runs(in_runs), 5).failures == []
    assert check_safety(programs, programs, runs(in_the_file), runs(in_runs), 5).failures == [in_runs]
