"""Edits that leave the search no start, and those that only seem to. The toy's first green is 36 s of 80."""

import re

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.errors import InputError
from tests.modelling.test_editing import demand, edit_file
from tests.simulators.command import toy

GREEN = "m.green['mill', 0]"
SIDE = "next(iter(m.delay.values()))"


def refusal(folder, *lines, **options):
    runs = []
    with pytest.raises(InputError) as raised:
        toy.optimize(edit_model=edit_file(folder, *lines), progress=runs.append, **options)
    assert not any(progress.done for progress in runs)
    return str(raised.value)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            [f"m.objective.expr += pyo.log({GREEN} - 50)"],
            "The objective takes log(-14), which is undefined, at green[mill,0] = 36",
        ),
        (
            [f"m.objective.expr += ({GREEN} - 50) ** 1.5"],
            "the power (-14) ** 1.5, which is undefined, at green[mill,0] = 36",
        ),
        (
            [f"m.e = pyo.Expression(expr=pyo.log({GREEN} - 50))", "m.objective.expr += m.e"],
            "e, in the objective, takes",
        ),
        ([demand(f"pyo.sqrt({GREEN} - 70) >= 1")], "mine takes sqrt(-"),
        ([demand(f"{GREEN} / m.offset['park'] <= 3")], "mine takes the quotient 36 / 0"),
        (["m.w = pyo.Var()", demand(f"pyo.log(m.w - 5) == {GREEN}")], "log(-4), which is undefined, at w = 1"),
        (["m.p = pyo.Param(initialize=0, mutable=True)", demand(f"{GREEN} >= pyo.log(m.p)")], "mine takes log(0)"),
        ([f"{SIDE}.expr = pyo.sqrt({GREEN} - 50)", f"{GREEN}.setlb(55)"], "], in the estimate, takes sqrt(-14)"),
    ],
)
def test_an_undefined_expression_is_named_before_the_second_run(lines, message, tmp_path):
    assert message in refusal(tmp_path, *lines)


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ([f"m.objective.expr -= pyo.log({GREEN} - 50)", f"{GREEN}.setlb(51)"], None),
        ([f"m.objective.expr -= pyo.log({GREEN} - 50)", demand(f"{GREEN} >= 51")], None),
        ([demand(f"pyo.sqrt({GREEN} - 62) >= 1")], "mine takes sqrt(-26), which is undefined"),
    ],
)
def test_an_expression_that_is_defined_where_it_matters_works(lines, warning, tmp_path):
    result = toy.optimize(edit_model=edit_file(tmp_path, *lines), out=tmp_path, budget=4, sample_share=0.5)
    assert [warning in text for text in result.summary["edit_warnings"]] == ([True] if warning else [])
    assert "optimal" in set(result.runs.solver_status) and not result.runs.solver_status.str.contains("failed").any()
    assert all(plan.green["mill", 0] >= 51 for plan in toy.proposed_plans(tmp_path))
    model = so_pyomo.build_model(toy.FOLDER, edit_model=tmp_path / "edit.py")
    assert so_pyomo.solve_model(model).ok and model.green["mill", 0].value >= 51


@pytest.mark.parametrize(
    ("term", "warning"),
    [
        (f"1 / ({GREEN} - 36) ** 2", "the quotient 1 / 0"),
        (f"pyo.sqrt(({GREEN} - 36) ** 2)", "sqrt(0), which has no slope"),
    ],
)
def test_a_start_that_only_a_sample_can_leave_gets_a_warning(term, warning, tmp_path):
    result = toy.optimize(edit_model=edit_file(tmp_path, f"m.objective.expr += {term}"), budget=2)
    assert [warning in text for text in result.summary["edit_warnings"]] == [True]


def test_solve_model_says_why_it_failed(caplog):
    model = so_pyomo.build_model(toy.FOLDER)
    model.objective.expr += pyo.log(model.green["mill", 0] - 50)
    assert not so_pyomo.solve_model(model).ok
    assert "log(-14), which is undefined, at green[mill,0] = 36" in caplog.text


def test_a_bound_still_follows_its_parameter_after_a_contradiction(caplog):
    model = so_pyomo.build_model(toy.FOLDER)
    model.least_s = pyo.Param(initialize=70, mutable=True)
    model.green["mill", 2].setlb(model.least_s)
    assert not so_pyomo.solve_model(model).ok and "the bounds of green[mill,2]" in caplog.text
    model.least_s = 50
    assert so_pyomo.solve_model(model).ok and model.green["mill", 2].value == 50


def test_a_maximised_estimate_gets_a_warning(caplog):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10))
    model.profit = pyo.Objective(expr=model.x, sense=pyo.maximize)
    so_pyomo.Search(model, model.x, estimate=model.profit)
    assert "the search minimises" in caplog.text


def test_minimize_names_an_undefined_estimate_and_runs_only_where_it_is_defined():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10), initialize=2)
    estimate = (model.x - 7) ** 2 - pyo.log(model.x - 5)
    with pytest.raises(InputError, match=r"The estimate takes log\(-3\), which is undefined, at x = 2\b"):
        so_pyomo.Search(model, model.x, estimate=estimate)
    model.x = 9
    runs = so_pyomo.minimize(model, model.x, lambda point, _: (point["x"] - 7) ** 2, estimate=estimate, budget=12).runs
    assert "sample" in set(runs.step) and runs.x.min() > 5


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            [demand(f"{GREEN} >= 70")],
            "This cannot hold, given the cycle and the minimum greens: mine. "
            "At best, the model brings mine to 67, against a limit of 70. Loosen",
        ),
        ([demand(f"{GREEN} >= 40"), demand(f"{GREEN} <= 30", "other")], "These cannot all hold: mine, other. "),
        ([demand(f"m.cycle['mill'] - {GREEN} <= 3")], "given the cycle: mine. "),
        ([demand(f"{GREEN} == 20.5"), demand("m.green['park', 0] >= 20", "harmless")], "that meets mine. "),
        ([demand("m.offset['park'] - m.offset['mill'] >= 15")], "hold: mine (offset[park] does not vary: it is 0)."),
    ],
)
def test_a_contradiction_blames_only_what_is_to_blame(lines, message, tmp_path):
    assert message in refusal(tmp_path, *lines)


def test_a_cap_on_a_delay_says_how_near_the_model_gets(tmp_path, caplog):
    message = refusal(tmp_path, demand(f"{SIDE} <= 1"), demand("m.green['park', 0] >= 20", "harmless"))
    assert "does not vary" not in message and "harmless" not in message
    assert "state a so_pyomo.Limit" in message and "Limit" not in refusal(tmp_path, demand(f"{GREEN} >= 200"))
    assert not so_pyomo.solve_model(
        so_pyomo.build_model(toy.FOLDER, edit_model=edit_file(tmp_path, demand(f"{SIDE} <= 1")))
    ).ok
    least_s = float(re.search(r"brings mine to ([\d.]+), against a limit of 1\.", caplog.text)[1])
    for cap_s, holds in ((least_s + 0.01, True), (least_s - 0.01, False)):
        model = so_pyomo.build_model(toy.FOLDER, edit_model=edit_file(tmp_path, demand(f"{SIDE} <= {cap_s}")))
        assert so_pyomo.solve_model(model).ok == holds
