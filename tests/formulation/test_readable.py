"""The model as a modeller meets it: printed, documented, pickled."""

import io
import pickle
import re
from pathlib import Path

import pyomo.environ as pyo
import pytest

import so_pyomo
from so_pyomo.formulation.traffic_models.delay.model import PRIORS
from tests.simulators.command import toy
from tests.workflow.test_controllers import EVERYTHING, both, by_next, nema
from tests.workflow.test_safe_for_everyone import with_crossings

PAGE = (Path(__file__).parents[2] / "docs" / "model-reference.md").read_text(encoding="utf-8")
MODELS = [
    {"vary": "splits,cycle,offsets"},
    {"vary": "cycle,offsets", "objective": "reliability"},
    {"traffic_model": "compact"},
    {"traffic_model": "full", "objective": "reliability"},
]


def printed(model):
    model.pprint(text := io.StringIO())
    return text.getvalue()


def documented(model):
    """Each component as a row of the reference."""
    model.edits_since_built.apply_rules()
    for each in model.component_objects():
        text, unit = re.fullmatch(r"(.+) \[([^][]+)\]", each.doc).groups()
        names = (name.strip("'") for name in each.name.split("."))
        yield ".".join(repr(name) if " " in name else name for name in names), each.ctype.__name__, unit, text


def every_kind_of_model(folder):
    yield from (so_pyomo.build_model(toy.FOLDER, **options) for options in MODELS)
    yield so_pyomo.build_model(with_crossings(folder / "walkers"), limits=so_pyomo.Limit("stops", at_most=2))
    yield so_pyomo.build_model(both(folder / "nema", nema), vary=EVERYTHING)
    for control in ("actuated", "delay-based"):
        yield so_pyomo.build_model(both(folder / control, by_next), vary=EVERYTHING, control=control, signals="A,B")
    yield so_pyomo.build_model(both(folder / "alone", by_next), control="actuated", signals="A", vary="splits,cycle")


def test_the_reference_says_what_the_components_docs_say(tmp_path):
    rows = re.findall(
        r"^\| `([\w.' ]+)[^|]*\| (Block|Set|Var|Param|Expression|Constraint|Objective) \| (.*?) \| (.*) \|$", PAGE, re.M
    )
    assert {row for model in every_kind_of_model(tmp_path) for row in documented(model)} == set(rows)
    terms = PAGE.partition("## The terms of a delay")[2].partition("\n## ")[0]
    assert set(re.findall(r"^\| `(\w+)", terms, re.M)) == set(PRIORS)


def test_a_term_prints_by_name_where_it_is_used():
    text = printed(so_pyomo.build_model(toy.FOLDER, vary="splits,cycle,offsets").metamodel)
    assert "alpha*estimate" in text and "beta[0]*polynomial_basis[0] + " in text and "delay" not in text


def test_a_model_with_detectors_evaluates_pickles_and_goes_to_another_solver(tmp_path):
    pytest.importorskip("pyomo_pounce")
    model = so_pyomo.build_model(both(tmp_path, nema), vary=EVERYTHING)
    copy = pickle.loads(pickle.dumps(model))
    assert pyo.value(copy.objective) == pyo.value(model.objective) > 0
    assert pyo.value(model.usual_green["A", 2]) == pytest.approx(pyo.value(1.0 + model.usual_green["A", 2]) - 1)
    assert so_pyomo.solve_model(copy, solver="pounce").objective == pytest.approx(
        so_pyomo.solve_model(model).objective, rel=0.03
    )


@pytest.mark.parametrize("options", MODELS, ids=str)
def test_a_pickled_model_solves_to_the_same_plan(options, tmp_path):
    model = so_pyomo.build_model(so_pyomo.write_example("arterial", tmp_path), **options)
    copy = pickle.loads(pickle.dumps(model))
    assert "NOTSET" not in printed(copy) and printed(copy) == printed(model)
    assert so_pyomo.solve_model(copy).plan_text == so_pyomo.solve_model(model).plan_text is not None
    assert pyo.value(pickle.loads(pickle.dumps(model)).objective) == pyo.value(model.objective)


@pytest.mark.parametrize("name", ["cologne8", "ingolstadt7"])
def test_no_printed_line_is_too_long_on_a_real_city(shared, name, tmp_path):
    so_pyomo.inspect(shared / "scenarios" / name / f"{name}.sumocfg", export=tmp_path)
    for options in MODELS:
        assert max(map(len, printed(so_pyomo.build_model(tmp_path, **options)).splitlines())) <= 2000
