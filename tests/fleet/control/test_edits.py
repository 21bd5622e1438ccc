"""An operator's edit: as data in a rule, in the compiled dispatch, and in the solver."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.gdp import Disjunction
from typer.testing import CliRunner

from so_pyomo.cli.main import app
from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, Rule, bound, dispatch, simulate, size, static_rule, tune
from tests.fleet.systems import for_the_solver, product_form, quick, random_fleet, three_regions, two_regions

FLEET = three_regions(20)
RULE = Rule("event", FLEET.regions, levels=[6, 0, 2], threshold=0)
SHORT = {"hours": 200, "replications": 2}


def ban(model):
    model.send["b", "a"].fix(0)


def adding(relation):
    return lambda model: setattr(model, "own", pyo.Constraint(expr=relation(model)))


def pairs_sent(result):
    return set(zip(result.empty_trips.origin, result.empty_trips.destination, strict=True))


@quick(120)
@given(st.integers(0, 9999), st.integers(2, 6), st.integers(0, 1), st.none() | st.integers(0, 7))
def test_compiled_moves_fill_as_much_as_the_solvers_and_cost_no_more(seed, regions, reserve, most_in_all):
    fleet, rng = random_fleet(seed, regions, 200), np.random.default_rng(seed)
    idle, inbound, levels = rng.integers(0, 12, regions), rng.integers(0, 3, regions), rng.integers(0, 10, regions)
    most, extra = rng.choice([0, 1, 2, 99], (regions, regions)), rng.choice([0, 0, 0.4], (regions, regions))

    def edit(model):
        for (i, j), send in model.send.items():
            send.setub(int(most[int(i[1:]), int(j[1:])]))
            model.objective.expr += float(extra[int(i[1:]), int(j[1:])]) * send
        if most_in_all is not None:
            model.cap = pyo.Constraint(expr=sum(model.send.values()) <= most_in_all)

    def sent(levels, *edits):
        rule, moves = Rule("time", fleet.regions, levels=levels, reserve=reserve, every_minutes=5), np.zeros_like(most)
        for i, j, vehicles in dispatch(fleet, rule, idle, inbound, edit_model=lambda m: [each(m) for each in edits]):
            moves[int(i[1:]), int(j[1:])] = vehicles
        return moves, np.minimum(idle + inbound + moves.sum(axis=0) - moves.sum(axis=1), levels)

    moves, reached = sent(levels, edit)
    assert (moves <= most).all() and moves.sum() <= (np.inf if most_in_all is None else most_in_all)
    assert (moves.sum(axis=1) <= (idle - reserve).clip(0)).all()
    assert (reached >= np.minimum(idle + inbound, levels)).all()
    assert reached.sum() == sent(levels, edit, for_the_solver)[1].sum()
    if most_in_all is None:
        costs = fleet.travel_hours[0] + extra
        assert (moves * costs).sum() == pytest.approx((sent(reached, edit, for_the_solver)[0] * costs).sum(), abs=1e-4)


def test_what_a_ban_keeps_from_one_region_goes_to_another():
    rule = Rule("time", FLEET.regions, levels=[6, 0, 2], every_minutes=5)
    assert dispatch(FLEET, rule, [0, 2, 0]) == [("b", "a", 2)]
    for edit in (ban, lambda model: (ban(model), for_the_solver(model))):
        assert dispatch(FLEET, rule, [0, 2, 0], edit_model=edit) == [("b", "c", 2)]


@pytest.mark.parametrize(
    ("edit", "moves", "most_in_all"),
    [
        (ban, {"ba": {"most": 0}}, None),
        (lambda m: m.send["b", "a"].setub(2.5), {"ba": {"most": 2}}, None),
        (adding(lambda m: 2 * m.send["b", "a"] + 1 <= 7), {"ba": {"most": 3}}, None),
        (adding(lambda m: sum(m.send[:, "a"]) == 0), {"ba": {"most": 0}, "ca": {"most": 0}}, None),
        (adding(lambda m: 4 - sum(m.send.values()) >= 0), {}, 4),
        (lambda m: (adding(lambda m: sum(m.send.values()) <= 4)(m), ban(m)), {"ba": {"most": 0}}, 4),
        (lambda m: m.objective.set_value(m.objective.expr + m.send["c", "a"] / 2), {"ca": {"extra_hours": 0.5}}, None),
    ],
)
def test_bans_caps_and_costs_are_saved_as_data(edit, moves, most_in_all, tmp_path):
    first = simulate(FLEET, rule=RULE, edit_model=edit, **SHORT)
    first.rule.save(tmp_path / "rule.json")
    listed = [{"origin": pair[0], "destination": pair[1], **own} for pair, own in moves.items()]
    saved = json.loads((tmp_path / "rule.json").read_text())["restrictions"]
    assert saved == {"moves": listed, "most_in_all": most_in_all}
    for again in (None, edit):
        result = simulate(FLEET, rule=Rule.load(tmp_path), edit_model=again, **SHORT)
        assert (result.cost, result.rule.to_dict()) == (first.cost, first.rule.to_dict())


def test_an_edit_that_goes_by_the_travel_times_holds_in_each_interval(tmp_path):
    requests = [[1, 4], [0.5, 0.5]]
    fleet = Fleet(4, 0.7, ["a", "b"], [Interval(requests, [[5, 5], [minutes, 5]], 12) for minutes in (10, 40)])

    def short_moves_only(model):
        for pair in model.pairs:
            if model.travel_hours[pair] > 0.5:
                model.send[pair].fix(0)

    simulate(fleet, controller="event", edit_model=short_moves_only, **SHORT).rule.save(tmp_path / "rule.json")
    rule = replace(Rule.load(tmp_path), levels=[1, 0])
    assert [dispatch(fleet, rule, [0, 4], hour=hour) for hour in (1, 13)] == [[("b", "a", 1)], []]
    assert bound(fleet).cost < bound(fleet, edit_model=short_moves_only).cost


def either_or(model):
    model.own = Disjunction(expr=[[model.send["b", "a"] == 0], [model.send["b", "c"] == 0]])


def when_few_are_free(model):
    if model.free["b"].value == 9:
        ban(model)


@pytest.mark.parametrize(
    ("edit", "message", "moves"),
    [
        (adding(lambda m: sum(m.send["b", :]) <= 3), "'own' caps some", 3),
        (adding(lambda m: m.send["b", "a"] <= m.free["b"] - 8), "'own' depends on the vehicle counts", 3),
        (adding(lambda m: m.send["b", "c"] >= 3), "'own' is no cap", 9),
        (either_or, "'own' is a choice", 6),
        (when_few_are_free, "depends on the vehicle counts", 2),
        (lambda m: m.send["b", "c"].fix(1), r"send\[b,c\] is fixed at 1", 7),
        (lambda m: m.fill_to_level["a"].deactivate(), r"fill_to_level\[a\]", 2),
        (lambda m: m.level["a"].set_value(1), r"level\[a\] was changed", 3),
    ],
)
def test_any_other_edit_is_refused_by_name_and_still_works_in_dispatch(edit, message, moves):
    for command in (simulate, tune, size):
        with pytest.raises(InputError, match=message):
            command(FLEET, edit_model=edit)
    assert sum(move.vehicles for move in dispatch(FLEET, RULE, [0, 9, 0], edit_model=edit)) == moves


def test_a_rules_own_ban_holds_beside_any_edit():
    rule = replace(RULE, restrictions={"moves": [{"origin": "b", "destination": "a", "most": 0}]})
    for edit in (None, lambda model: None, for_the_solver):
        assert dispatch(FLEET, rule, [0, 9, 0], edit_model=edit) == [("b", "c", 2)]


def test_an_edit_runs_when_the_rule_does_not_trigger():
    assert dispatch(FLEET, RULE, [6, 9, 2], edit_model=lambda m: m.send["b", "c"].fix(2)) == [("b", "c", 2)]
    assert dispatch(FLEET, replace(RULE, threshold=3), [4, 9, 2], edit_model=for_the_solver) == []
    with pytest.raises(InputError, match="Did you mean 'send'"):
        dispatch(FLEET, RULE, [6, 9, 2], edit_model=lambda model: model.sned)


def test_an_edit_runs_for_one_region_too():
    fleet, seen = Fleet(2, 0.7, ["a"], [Interval([[1]], [[5]])]), []
    rule = Rule("event", ["a"], levels=[2], threshold=0)
    assert (
        dispatch(fleet, rule, [1], edit_model=seen.append)
        == dispatch(fleet, rule, [1], edit_model=for_the_solver)
        == []
    )
    assert len(seen) == 1


def test_slips_are_named():
    with pytest.raises(InputError, match="'cap' is not a constraint yet"):
        bound(FLEET, edit_model=lambda m: setattr(m, "cap", m.empty_share <= 0.02))
    with pytest.raises(InputError, match=r"send\[b,a\] = 0 holds nothing"):
        dispatch(FLEET, RULE, [0, 9, 0], edit_model=lambda m: m.send.__setitem__(("b", "a"), 0))
    with pytest.raises(InputError, match="returns a relation"):
        simulate(FLEET, edit_model=lambda m: m.send["b", "a"] <= 0)
    for command in (bound, static_rule):
        with pytest.raises(InputError, match=r"use \.fix\(0\)"):
            command(FLEET, edit_model=lambda m: m.empty_per_hour.__setitem__((0, "b", "a"), 0))
    with pytest.raises(InputError, match="no solution: infeasible"):
        dispatch(FLEET, RULE, [0, 9, 0], edit_model=lambda m: m.send["b", "a"].fix(10))


def test_the_bound_keeps_a_disjunction():
    def little_or_nothing(model):
        rate = model.empty_per_hour[0, "south", "north"]
        model.own = Disjunction(expr=[[rate == 0], [rate <= 1]])

    assert bound(two_regions(), edit_model=little_or_nothing).by_region.empty_in_per_hour[0] == pytest.approx(1)


def test_with_the_only_useful_move_banned_every_controller_has_the_product_form():
    def no_way_back(model):
        model.send["south", "north"].fix(0)

    fleet, rule = two_regions(), Rule("event", two_regions().regions, levels=[2, 0], threshold=0)
    for choice in ({"rule": rule}, {"controller": "static"}):
        result = simulate(fleet, edit_model=no_way_back, hours=3000, **choice)
        assert list(result.by_region.lost_share) == pytest.approx(product_form(fleet)[0], abs=0.01)
    assert bound(fleet, edit_model=no_way_back).cost == pytest.approx(0.7 * 5 * 7 / 8 / 6)
    with pytest.raises(InputError, match="Under the edit's bans, no fleet serves"):
        size(fleet, edit_model=no_way_back)


def test_a_cap_on_all_moves_bounds_the_time_rules_rate():
    rule, edit = (
        Rule("time", FLEET.regions, levels=[9, 0, 9], every_minutes=120),
        adding(lambda m: sum(m.send.values()) <= 1),
    )
    assert simulate(FLEET, rule=rule, **SHORT).empty_trips.empty_per_hour.sum() > 1
    assert simulate(FLEET, rule=rule, edit_model=edit, **SHORT).empty_trips.empty_per_hour.sum() == pytest.approx(0.5)


@pytest.mark.usefixtures("short_runs")
def test_the_tuned_rule_keeps_a_ban_and_the_comparison_has_its_cost(tmp_path):
    (fleet := three_regions()).save(tmp_path / "fleet.toml")
    (tmp_path / "ban.py").write_text('def edit(model):\n    model.send["b", "a"].fix(0)\n')

    def run(command, *more):
        words = ["fleet", command, tmp_path / "fleet.toml", "--edit-model", tmp_path / "ban.py", *more]
        done = CliRunner().invoke(app, list(map(str, words)))
        assert done.exit_code == 0, done.output
        return done.output

    tuned = json.loads(run("tune", "--effort", 0.01, "--out", tmp_path / "out", "--json"))
    costs, free = {row["rule"]: row["cost"] for row in tuned["comparison"]}, tune(fleet, effort=0.01)
    assert (costs["best without the edit"], costs["bound without the edit"]) == (free.cost, free.bound)
    assert tuned["edit_cost"] == pytest.approx(tuned["cost"] - free.cost)
    assert tuned["edit_cost"] > tuned["edit_cost_ci"]
    assert free.bound < tuned["bound"] < tuned["cost"]
    assert ("b", "a") in pairs_sent(free.simulation) - pairs_sent(simulate(fleet, rule=Rule.load(tmp_path / "out")))
    assert "No vehicle from b to a." in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    command = [sys.executable, "-m", "so_pyomo", "fleet", "bound", "fleet.toml", "--edit-model", "ban.py", "--json"]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["cost"] == tuned["bound"]
    assert "No vehicle from b to a." in run("simulate", "--controller", "time")
    assert "No vehicle from b to a." in run("size", "--effort", 0.02, "--target-share", 0.8)


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ({"moves": [{"origin": "x", "destination": "a"}]}, "move 1: origin is 'x'"),
        ({"moves": [{"origin": "a", "destination": "b", "most": -1}]}, "most is -1"),
        ({"moves": [{"origin": "a", "destination": "b", "extra_hours": "1"}]}, "extra_hours"),
        ({"moves": [{"origin": "a", "destination": "b"}] * 2}, "move 2"),
        ({"most_in_all": [1, 2]}, "2 intervals"),
        ("import os", "Give a table"),
    ],
)
def test_bad_restrictions_are_named(restrictions, message):
    with pytest.raises(InputError, match=message):
        replace(RULE, restrictions=restrictions).fitted_to(FLEET)
