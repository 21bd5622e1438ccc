"""What a modeller is refused, and warned of, on each route to an edited model."""

import json
import pickle
import subprocess
import sys

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.errors import InputError
from tests.modelling.test_editing import demand, edit_file
from tests.simulators.command import toy
from tests.workflow.test_controllers import EVERYTHING, both, nema

SHORT = "m.green['mill', 2] >= 3"


@pytest.fixture(scope="module")
def built():
    return pickle.dumps(so_pyomo.build_model(toy.FOLDER, vary="splits,offsets"))


@pytest.fixture
def model(built):
    return pickle.loads(built)


def directly(model, *lines):
    exec("\n".join(lines), {"m": model, "pyo": pyo})


@pytest.mark.parametrize(
    "line",
    [
        demand(SHORT, "minimum_green"),
        f"m.add_component('minimum_green', pyo.Constraint(expr={SHORT}))",
        f"@m.Constraint()\n    def minimum_green(m): return {SHORT}",
        "m.minimum_green = 7",
    ],
)
def test_a_clash_with_a_safety_rule_is_refused_at_its_line(line, model, tmp_path):
    ours = dict(model.component_map())
    with pytest.raises(InputError, match=r"edit.py, line 3: '\w+' is a safety rule.* another name.*\.deactivate\(\)"):
        so_pyomo.edit_model(model, edit_file(tmp_path, line))
    with pytest.raises(InputError, match="is a safety rule"):
        directly(model, line.replace("\n    ", "\n"))
    assert all(model.component(name) is each for name, each in ours.items())


def test_a_controllers_own_rules_are_safety_rules(tmp_path, caplog):
    model = so_pyomo.build_model(both(tmp_path, nema), vary=EVERYTHING, edit_model=lambda m: m.green_range.deactivate())
    assert "deactivates the safety rule green_range." in caplog.text
    ours = model.ring_barrier
    with pytest.raises(InputError, match=r"edit.py, line 3: 'ring_barrier' is a safety rule.*'my_ring_barrier'"):
        so_pyomo.edit_model(model, edit_file(tmp_path, demand("m.green['A', 0] >= 30", "ring_barrier")))
    assert model.ring_barrier is ours and ours.active


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        (["m.minimum_green.deactivate()"], "deactivates the safety rule minimum_green."),
        (["m.minimum_green['mill', 2].deactivate()"], "deactivates the safety rule minimum_green at ['mill', 2]."),
        (["del m.minimum_green", demand(SHORT, "mine")], "deletes the safety rule minimum_green."),
        (["del m.minimum_green['park', 0]"], "deletes the safety rule minimum_green at ['park', 0]."),
        ([f"m.minimum_green['mill', 2] = {SHORT}"], "loosens the safety rule minimum_green at ['mill', 2]."),
        (["m.minimum_green['mill', 2] = m.green['mill', 0] >= 9"], "loosens the safety rule"),
        (["m.minimum_green['mill', 2] = 20 <= 2 * m.green['mill', 2]"], None),
        ([demand(SHORT, "common_cycle")], "replaces the constraint 'common_cycle'"),
        ([demand(SHORT), demand("m.green['park', 2] >= 9")], "replaces the constraint 'mine'"),
        (["m.objective.expr = m.estimate"], "lacks model.metamodel"),
        (["m.objective = pyo.Objective(expr=2 * m.metamodel + m.green['mill', 0])"], None),
        (["m.objective.sense = pyo.maximize"], "is maximised"),
        (["m.objective.expr += (m.offset['park'] - m.offset['mill'] - 9) ** 2"], "takes offsets as plain numbers"),
        (["m.green['mill', 0] = 30"], "green[mill,0] = 30 holds nothing"),
        (["m.offset['park'].set_value(9)"], "use .fix(9)"),
        (["m.green['mill', 0].fix(30)", "m.offset['mill'] = 4"], None),
        (["pyo.SolverFactory('ipopt-embedded').solve(m)"], None),
    ],
)
def test_an_edit_that_may_not_mean_what_it_does_gets_a_warning(lines, warning, model, caplog):
    directly(model, *lines)
    assert so_pyomo.solve_model(model).ok
    ours = [record.getMessage() for record in caplog.records if record.name.startswith("so_pyomo")]
    assert [warning in text for text in ours] == ([True] if warning else [])


def test_edit_model_warns_at_once_and_solve_model_does_not_repeat_it(model, caplog):
    so_pyomo.edit_model(model, lambda m: directly(m, "m.green['mill', 0] = 30", demand(SHORT, "common_cycle")))
    assert len(caplog.records) == 2
    assert all(so_pyomo.solve_model(model).ok for _ in range(2)) and len(caplog.records) == 2


def test_solve_model_refuses_a_replaced_parameter(model):
    model.alpha = pyo.Param(initialize=0.3)
    with pytest.raises(InputError, match="'alpha' was replaced"):
        so_pyomo.solve_model(model)


@pytest.mark.parametrize("name", ["intergreens", "delay"])
def test_an_edit_that_takes_the_name_of_a_component_is_refused(name, model, tmp_path):
    with pytest.raises(InputError, match=f"edit.py: '{name}' was replaced.* another name"):
        so_pyomo.edit_model(model, edit_file(tmp_path, demand("m.green['mill', 2] >= 30", name)))


def test_a_deactivated_rule_is_named_beside_the_verdict(tmp_path):
    edit, out = edit_file(tmp_path, "m.minimum_green.deactivate()"), tmp_path / "out"
    flags = ["--command", toy.COMMAND, "--edit-model", edit, "--budget", "2", "--validate", "0", "--out", out]
    done = subprocess.run(
        [sys.executable, "-m", "so_pyomo", "optimize", toy.FOLDER, *flags], capture_output=True, text=True, check=True
    )
    warning, summary = (
        "The edit deactivates the safety rule minimum_green.",
        json.loads((out / "summary.json").read_text()),
    )
    assert f"Warning: {warning}" in done.stdout.partition(summary["verdict"])[2] and warning in done.stderr
    assert warning in summary["warnings"] and warning in (out / "report.html").read_text(encoding="utf-8")


def test_a_study_repeats_its_cells_warnings(tmp_path):
    options = {"command": toy.COMMAND, "budget": 2, "validate": 0}
    options["edit_model"] = edit_file(tmp_path, "m.minimum_green.deactivate()")
    so_pyomo.run_study({"scenarios": [toy.FOLDER], "seeds": [1], "options": options}, out=tmp_path / "out")
    (warning,) = json.loads((tmp_path / "out" / "summary.json").read_text())["warnings"]
    assert "deactivates the safety rule minimum_green" in warning
