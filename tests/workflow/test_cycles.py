"""Cycle steps and half cycles, from the options to the lights of plain `sumo`."""

import json
import shutil
from statistics import mean

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo import InputError
from tests.formats.synchro.example import EXAMPLE, imported
from tests.simulators.sumo.builders import logic, plain_states, plain_sumo, write_scenario
from tests.stored_files import runs_in
from tests.workflow.test_controllers import LONGER, RANGE, coordinated, nema, spans

CYCLES = "splits,cycle,offsets"
QUICK = {"budget": 3, "validate": 0, "report": False}
FULL = logic((46, 3, 28, 3))  # 80 s, with a short green for the main road


def half(offset_s=0):
    return logic((17, 3, 17, 3), f'type="static" offset="{offset_s}"', id="B")


def odd(folder):
    """Both signals run 62 s today."""
    return write_scenario(folder, additional=logic((20, 3, 36, 3)) + logic((20, 3, 36, 3), id="B"))


def after(result, column="cycle_after_s"):
    return result.timings.groupby("signal")[column].first().to_dict()


def entries_in(folder):
    return [json.loads(line) for line in (folder / "journal.jsonl").read_text().splitlines()]


def simulated_cycles_s(folder):
    plans = [entry["plan"] for entry in entries_in(folder) if entry.get("plan")]
    return [{name: sum(timing["durations_s"]) for name, timing in plan.items()} for plan in plans]


def shown_cycle_s(states):
    """Return the mean time from one end of the main road's green to the next, once the signal is in step."""
    ends_s = [end_s for _, end_s in spans(states, 10)][2:]
    return (ends_s[-1] - ends_s[0]) / (len(ends_s) - 1)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "polynomial"},
        {"method": "analytic"},
        {"start": "random", "min_cycle": 41, "max_cycle": 58},
        {"vary": "cycle", "group": "A,B"},
        {"vary": "cycle,order"},
        {"control": "actuated", "group": "A,B"},
    ],
    ids=str,
)
def test_every_simulated_cycle_is_a_multiple_and_one_is_delivered(options, tmp_path):
    options = QUICK | {"vary": CYCLES, "cycle_step": 7} | options
    result = so_pyomo.optimize(odd(tmp_path), out=tmp_path / "out", **options)
    cycles_s = {cycle_s for plan in simulated_cycles_s(tmp_path / "out") for cycle_s in plan.values()}
    assert cycles_s and not any(cycle_s % 7 for cycle_s in cycles_s)
    assert set(after(result).values()) <= cycles_s and not result.runs.solve_failed.any()
    assert options.get("min_cycle", 0) <= min(cycles_s) <= max(cycles_s) <= options.get("max_cycle", 120)


def test_a_cycle_that_does_not_vary_stays_and_a_free_signal_has_none_to_step(tmp_path):
    result = so_pyomo.optimize(odd(tmp_path), cycle_step=5, **QUICK)
    assert after(result) == {"A": 62, "B": 62} and not result.runs.solve_failed.any()
    free = write_scenario(tmp_path / "free", additional=logic(attributes='type="actuated"', green=RANGE))
    plans = [
        so_pyomo.solve_model(so_pyomo.build_model(free, vary="splits,cycle", signals="A", cycle_step=step_s)).plan_text
        for step_s in (1, 17)
    ]
    assert plans[0] == plans[1] is not None


def test_a_search_resumes_with_its_own_step_alone(tmp_path):
    config, options = odd(tmp_path), QUICK | {"vary": CYCLES, "out": tmp_path / "out"}
    first = so_pyomo.optimize(config, cycle_step=5, **options)
    runs = runs_in(tmp_path / "out")
    assert so_pyomo.optimize(config, cycle_step=5, resume=True, **options).plan_text == first.plan_text
    assert runs_in(tmp_path / "out") == runs
    with pytest.raises(InputError, match="--cycle-step was 5 and is now 1"):
        so_pyomo.optimize(config, resume=True, **options)


def test_a_study_takes_the_step(tmp_path):
    options = {"vary": "splits,cycle", "budget": 2, "validate": 0}
    study = {"scenarios": [str(odd(tmp_path))], "seeds": [1], "options": options, "grid": {"cycle_step": [7]}}
    results = so_pyomo.run_study(study, out=tmp_path / "out", workers=1)
    assert simulated_cycles_s(tmp_path / "out" / results.folder[0])[0]["A"] % 7 == 0


def test_a_synchro_import_has_a_step_of_five_wherever_it_lies(tmp_path):
    imported(EXAMPLE, tmp_path / "first")
    config = shutil.move(tmp_path / "first", tmp_path / "moved") / "synchro.sumocfg"
    result = so_pyomo.optimize(config, vary=CYCLES, start="random", **QUICK | {"budget": 2})
    assert result.summary["options"]["cycle_step"] == 5 and not any(s % 5 for s in after(result).values())
    lifted = so_pyomo.optimize(config, vary=CYCLES, cycle_step=1, **QUICK | {"budget": 1})
    assert lifted.summary["options"]["cycle_step"] == 1 and "--cycle-step 1" in lifted.summary["command_line"]


def test_bad_steps_get_the_cure(tmp_path):
    config = odd(tmp_path)
    with pytest.raises(InputError, match=r"no cycle from 61 to 64 s is a multiple of 5 s.*65, or use --cycle-step 1"):
        so_pyomo.optimize(config, vary="cycle", cycle_step=5, min_cycle=61, max_cycle=64)
    for step_s in (0, 2.5, True):
        with pytest.raises(InputError, match=r"--cycle-step cannot be .* whole number"):
            so_pyomo.optimize(config, vary="cycle", cycle_step=step_s)
    with pytest.raises(InputError, match=r"No plan .*cycle\[A\].*multiple of 5 s.*--cycle-step 1"):
        so_pyomo.optimize(config, vary="cycle", cycle_step=5, edit_model=lambda model: model.cycle["A"].fix(62))
    written = write_scenario(tmp_path / "written", additional=logic(more='<param key="cycle-step" value="five"/>'))
    with pytest.raises(InputError, match="cycle-step of signal 'A' cannot be 'five'"):
        so_pyomo.inspect(written)


@pytest.mark.parametrize(
    "full",
    [FULL, coordinated("A").replace("67", "77").replace('"24"', '"34"'), nema("A")],
    ids=["fixed", "actuated", "NEMA"],
)
def test_the_lights_keep_half_the_cycle(full, tmp_path):
    config = write_scenario(tmp_path, additional=full + half(), **LONGER)
    options = QUICK | {"vary": CYCLES, "cycle_step": 5, "min_cycle": 51, "max_cycle": 75}
    result = so_pyomo.optimize(config, out=tmp_path / "out", **options)
    assert result.summary["groups"] == [["A", "B"]] and not result.runs.solve_failed.any()
    assert {plan["B"] for plan in simulated_cycles_s(tmp_path / "out")} <= {30, 35}
    states, cycle_s = plain_states(config, result.plan_text), after(result)["B"]
    assert (shown_cycle_s(states["A"]), shown_cycle_s(states["B"])) == pytest.approx((2 * cycle_s, cycle_s), rel=0.03)
    assert {start_s % cycle_s for start_s, _ in spans(states["B"], 1)[1:]} == {after(result, "offset_after_s")["B"]}


def test_a_half_cycle_that_gets_detectors_is_held_to_half_the_limits(tmp_path):
    config = write_scenario(tmp_path, additional=FULL + half(), **LONGER)
    result = so_pyomo.optimize(config, vary=CYCLES, control="actuated", min_cycle=60, max_cycle=60, **QUICK)
    states = plain_states(config, result.plan_text)
    assert (shown_cycle_s(states["A"]), shown_cycle_s(states["B"])) == (60, 30)


def test_a_tuned_half_cycle_offset_beats_a_bad_one(tmp_path):
    demand = '<flow id="east" from="wA" to="Be" end="600" probability="0.1"/>'

    def scenario(offset_s):
        additional = FULL + half(offset_s)
        return write_scenario(tmp_path / str(offset_s), additional=additional, demand=demand, options={"end": 700})

    def loss_s(config, plan=None):
        return mean(float(trip["timeLoss"]) for trip in plain_sumo(config, 7, plan=plan).values())

    losses_s = {config: loss_s(config) for config in map(scenario, range(0, 40, 8))}
    worst = max(losses_s, key=losses_s.get)
    result = so_pyomo.optimize(worst, vary="offsets", out=tmp_path / "out", **QUICK | {"budget": 2})
    assert after(result)["B"] == 40
    tuned_s = loss_s(worst, tmp_path / "out" / "plan.add.xml")
    assert tuned_s < losses_s[worst] - 8 and tuned_s < min(losses_s.values()) + 2


@pytest.mark.parametrize(("vary", "sign"), [("splits,offsets", 1), (CYCLES, -1)])
def test_a_difference_of_offsets_counts_modulo_the_half_cycle(vary, sign, tmp_path):
    master = half(3).replace("</tlLogic>", '<param key="master" value="true"/></tlLogic>')
    model = so_pyomo.build_model(write_scenario(tmp_path, additional=FULL + master), vary=vary)
    model.lag = pyo.Constraint(expr=sign * (model.offset["A"] - model.offset["B"]) == 13)
    model.late = pyo.Constraint(expr=model.offset["A"] >= model.cycle["A"] / 2)
    assert so_pyomo.solve_model(model).ok and not model.edits_since_built.warnings
    offset_s, cycle_s = model.offset["A"].value, model.cycle["B"].value
    assert (model.offset["B"].value, model.cycle["A"].value) == (3, 2 * cycle_s)
    assert offset_s >= cycle_s and (sign * (offset_s - 3) - 13) % cycle_s == 0


def test_a_journal_from_before_half_cycles_resumes_with_its_common_cycle(tmp_path, monkeypatch):
    config, out = write_scenario(tmp_path, additional=FULL + half()), tmp_path / "out"
    options = QUICK | {"vary": CYCLES, "validate": 1, "out": out}
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("so_pyomo.workflow.setup.kept_cycles_s", lambda _: {})
        first = so_pyomo.optimize(config, **options)
    header, *rest = entries_in(out)
    del header["options"]["cycle_step"]
    (out / "journal.jsonl").write_text("".join(json.dumps(entry) + "\n" for entry in (header, *rest)))
    runs = runs_in(out)
    for step_s in (None, 1):
        assert so_pyomo.optimize(config, resume=True, cycle_step=step_s, **options).plan_text == first.plan_text
    assert runs_in(out) == runs and after(first)["A"] == after(first)["B"]
