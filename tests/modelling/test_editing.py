import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.errors import InputError
from tests.simulators.command import toy

WIDE = {"vary": toy.EVERYTHING, "sample_share": 0.5}


def edit_file(folder, *lines):
    path = folder / "edit.py"
    path.write_text("import pyomo.environ as pyo\ndef edit(m):\n" + "".join(f"    {line}\n" for line in lines))
    return path


def demand(relation, name="mine"):
    return f"m.{name} = pyo.Constraint(expr={relation})"


@pytest.mark.parametrize(
    ("lines", "holds", "options"),
    [
        (["m.green['mill', 0].fix(31)"], lambda p: p.green["mill", 0] == 31, WIDE),
        (["m.green['mill', 2].setlb(40.5)"], lambda p: p.green["mill", 2] >= 41, {"preset": "paper"}),
        (["m.split['mill', 0].fix(0.4)"], lambda p: p.green["mill", 0] / p.cycle["mill"] == 0.4, WIDE),
        (
            [demand("m.split['park', 2] >= 0.47")],
            lambda p: p.green["park", 2] / p.cycle["park"] >= 0.47,
            {**WIDE, "start": "random", "method": "polynomial"},
        ),
        (
            [demand("m.green['mill', 0] == 3 * m.green['park', 2]")],
            lambda p: p.green["mill", 0] == 3 * p.green["park", 2],
            {"traffic_model": "compact", "sample_share": 0.5},
        ),
        (
            [demand("m.green['mill', 2] * m.green['park', 2] >= 1400")],
            lambda p: p.green["mill", 2] * p.green["park", 2] >= 1400,
            {**WIDE, "solver": "pounce"},
        ),
        ([demand("m.cycle['park'] >= 90.5")], lambda p: min(p.cycle.values()) >= 91, WIDE),
        ([demand("m.offset['park'] - m.offset['mill'] == 12")], lambda p: p.offset["park"] == 12, WIDE),
        (["m.offset['park'].bounds = (10, 15)"], lambda p: 10 <= p.offset["park"] <= 15, WIDE),
        (
            ["m.minimum_green.deactivate()", "m.green['mill', 2].setub(3)"],
            lambda p: p.green["mill", 2] <= 3,
            {"sample_share": 0.5},
        ),
        (
            ["m.minimum_green['mill', 2].set_value(m.green['mill', 2] >= 2)", "m.green['mill', 2].setub(3)"],
            lambda p: 2 <= p.green["mill", 2] <= 3,
            {},
        ),
        (
            ["m.w = pyo.Var()", demand("pyo.log(m.w) == m.split['mill', 0]"), demand("m.w <= 1.5", "cap")],
            lambda p: p.green["mill", 0] <= 32,  # 80 s × ln 1.5
            {},
        ),
    ],
)
def test_every_proposed_plan_obeys(lines, holds, options, tmp_path):
    if "solver" in options:
        pytest.importorskip("pyomo_pounce")
    result = toy.optimize(out=tmp_path, edit_model=edit_file(tmp_path, *lines), **options)
    plans = toy.proposed_plans(tmp_path)
    assert len(plans) == 4  # the existing plan breaks each of these, and runs only as the baseline
    assert all(map(holds, plans))
    assert (result.timings.duration_after_s % 1 == 0).all()


def test_an_existing_plan_that_breaks_a_constraint_is_the_baseline_but_never_the_answer():
    def starve(model):
        model.green["mill", 0].setub(15)

    result = toy.optimize(edit_model=starve, validate=2)
    assert result.after > result.before
    assert result.timings.duration_after_s[0] <= 15
    assert toy.optimize(edit_model=starve, budget=1).plan_text is None


def test_a_new_variable_and_objective_term_move_the_answer():
    def fair(model):
        model.worst = pyo.Var()
        model.each = pyo.Constraint(model.movements, rule=lambda m, *movement: m.delay[movement] <= m.worst)
        model.objective.expr += 10 * model.worst

    plain, fairer = (toy.optimize(edit_model=edit).timings.duration_after_s for edit in (None, fair))
    assert fairer[2] > plain[2]  # the quiet side road


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            [
                demand("m.green['mill', 0] >= 50", "wide"),
                demand("m.green['park', 0] >= 20", "harmless"),
                "m.green['park', 2].setub(44)",
                "m.green['mill', 2].setlb(30)",
            ],
            "cannot all hold, given the cycle: wide, the bounds of green[mill,2].",
        ),
        (["m.green['mill', 0].bounds = (30, 20)"], ": the bounds of green[mill,0]. Loosen"),
        ([demand("m.cycle['mill'] >= 90")], "mine (cycle[mill] does not vary: it is 80)"),
        (["m.cycle['mill'].setlb(90)"], "cycle[mill] is fixed at 80, beyond its bound of 90"),
        (["m.green['mill', 0].fix(20.5)"], "No plan in whole seconds was found that meets the fixed value of green"),
        (["x = 1", "m.gren"], "edit.py, line 4: AttributeError"),
        (["m.gren"], "Did you mean 'green'?\n    m.gren"),
        (["m.green['mill', 1]"], "Its indices include ('mill', 0), ('mill', 2)"),
        (["m.spillback = pyo.Var(m.queues)"], "'spillback' was replaced or deleted"),
        (["if m"], "edit.py, line 3: expected ':'"),
        (["raise SystemExit('enough')"], "line 3: SystemExit: enough"),
        (["m.alpha = pyo.Param(initialize=0.3)"], "'alpha' was replaced or deleted"),
        (["m.mine = m.green['mill', 0] >= 40"], "'mine' is not a constraint yet"),
        (["m.p = pyo.Param(mutable=True)", demand("m.green['mill', 0] >= m.p")], "the parameter 'p' has no value"),
        (["m.pick = pyo.Var(within=pyo.RangeSet(5, 60, 5))"], "pick has a domain with gaps"),
        (["m.mine = pyo.Objective(expr=m.estimate)"], "2 active objectives"),
        (["return m.clone()"], "returns another model"),
    ],
)
def test_a_fault_is_named_before_the_budget_is_spent(lines, message, tmp_path):
    runs = []
    with pytest.raises(InputError) as raised:
        toy.optimize(edit_model=edit_file(tmp_path, *lines), progress=runs.append)
    assert message in str(raised.value)
    assert not any(progress.done for progress in runs)


def test_a_file_without_edit(tmp_path):
    (tmp_path / "edit.py").write_text("def change(model): ...", encoding="utf-16")
    with pytest.raises(InputError, match="has no function 'edit'"):
        so_pyomo.edit_model(pyo.ConcreteModel(), tmp_path / "edit.py")
