"""Running a user's `edit(model)`, with errors that point at their line."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import NumericExpression, RelationalExpression, identify_mutable_parameters
from pyomo.gdp import Disjunct

from so_pyomo.errors import InputError, suggest
from so_pyomo.files.users_code import at_users_line, run_file, source_of
from so_pyomo.modelling.edits.disjunctions import linearise_logic, members, require_used
from so_pyomo.modelling.edits.undefined import first_fault
from so_pyomo.modelling.equations import TOLERANCE
from so_pyomo.modelling.problem import Component, Value

Edit = Callable[[Component], Any]
_SEARCH_NEEDS = ("trust_region", "projection_objective")


def load_edit(edit: str | Path | Edit) -> Edit:
    if callable(edit):
        return edit
    namespace = run_file(path := Path(edit))
    if not callable(namespace.get("edit")):
        raise InputError(f"{path}: has no function 'edit'. Add `def edit(model): ...`.")
    return namespace["edit"]


def run_edit(model: Component, edit: str | Path | Edit) -> str:
    """Call an edit and check what it leaves. Return the edit's file, for messages."""
    function, before = load_edit(edit), dict(model.component_map())
    source = source_of(function, "edit_model")
    returned = _called(function, model, source)
    if isinstance(returned, pyo.Model) and returned is not model:
        raise InputError(f"{source}: edit returns another model, which would be ignored. Change the one that it gets.")
    if isinstance(returned, RelationalExpression):
        raise InputError(f"{source}: edit returns a relation, which would be ignored. Add it as a pyo.Constraint.")
    require_kept(model, before, source)
    check_model(model, source)
    return source


def users_expression(model: Component, function: Callable[[Component], Any], what: str) -> Value:
    """Return what a user's function makes of the model."""
    source = source_of(function, what)
    expression = _called(function, model, source)
    if not hasattr(expression, "is_numeric_type") or not expression.is_numeric_type() or expression.is_indexed():
        raise InputError(f"{source}: {what} must be a single Pyomo expression, not {type(expression).__name__}.")
    return expression


def _called(function: Edit, model: Component, source: str) -> Any:
    try:
        with LoggingIntercept(module="pyomo.core"):  # Pyomo would log the same error again, at length
            return function(model)
    except (Exception, SystemExit) as error:
        raise at_users_line(error, source, _hint(model, error)) from error


def log_warning(text: str) -> None:
    logging.getLogger(__name__).warning("Warning: %s", text)


def check_model(model: Component, source: str) -> None:
    if (count := len(list(model.component_data_objects(pyo.Objective, active=True)))) != 1:
        raise InputError(
            f"{source}: the model now has {count} active objectives. "
            "Add to `model.objective.expr`, or deactivate `model.objective` when you add your own."
        )
    linearise_logic(model)
    require_used(model, source)
    check_parts(model, source)
    give_starts(model)


def give_starts(model: Component) -> None:
    """Solvers start a variable without a value at 0, where logarithms and quotients are undefined."""
    for variable in members(model, pyo.Var):
        if variable.value is None:
            lower, upper = variable.bounds
            if lower is not None and upper is not None:
                start = (lower + upper) / 2
            else:
                start = min(1.0 if lower is None else max(1.0, lower + 1), math.inf if upper is None else upper - 1)
            variable.set_value(start if variable.is_continuous() else math.ceil(start - 0.5), skip_validation=True)


def check_parts(model: Component, source: str) -> None:
    """Refuse slips that Pyomo lets pass, and that would otherwise fail far from their cause or do nothing."""
    for name, attribute in (each for block in (model, *members(model, Disjunct)) for each in vars(block).items()):
        if isinstance(attribute, RelationalExpression):
            raise InputError(f"{source}: '{name}' is not a constraint yet. Wrap it in pyo.Constraint(expr=...).")
    for variable in members(model, pyo.Var):
        if fault := _fault_of(variable):
            raise InputError(f"{source}: {variable.getname(True, relative_to=model)} {fault}")
    if unset := _unset_parameter(model):
        raise InputError(f"{source}: the parameter '{unset}' has no value. Give it one, with initialize=.")
    if fault := first_fault(_computed_limits(model), model):
        raise InputError(f"{source}: {fault}. Correct the parameter.")


def _computed_limits(model: Component) -> Iterator[tuple[str, Component]]:
    for each in model.component_data_objects(pyo.Constraint, active=True):
        for limit in each.to_bounded_expression()[::2]:
            if isinstance(limit, NumericExpression):
                yield each.getname(True, relative_to=model), limit


def require_kept(model: Component, before: Mapping[str, Component], source: str) -> None:
    """Pyomo lets a new component take an old one's name, while the equations go on using the old one."""
    needed = (*_SEARCH_NEEDS, *(("limit", "limit_objective") if "limit_excess" in before else ()))
    for name, component in before.items():
        replaceable = component.ctype in (pyo.Constraint, pyo.Objective) and name not in needed
        if not replaceable and component.model() is not model:
            cure = "deactivate it" if name == "trust_region" else "change it in place"
            raise InputError(
                f"{source}: '{name}' was replaced or deleted, but the model needs it. "
                f"Give your own component another name, or {cure}."
            )


def _fault_of(variable: Component) -> str | None:
    if not variable.fixed:
        is_plain = variable.is_continuous() or variable.is_integer()
        return (
            None if is_plain else "has a domain with gaps. Write it as a multiple of an integer, or as a Disjunction."
        )
    if variable.value is None:
        return "is fixed, but has no value. Give one to fix()."
    for sign, bound in zip((1, -1), variable.bounds, strict=True):
        if bound is not None and sign * (variable.value - bound) < -TOLERANCE:
            return f"is fixed at {variable.value:g}, beyond its bound of {bound:g}. Let it vary, or move the bound."
    return None


def _unset_parameter(model: Component) -> str | None:
    families = [family for family in model.component_objects(pyo.Param) if family.mutable]
    if all(family.default() is not family.NoValue or _is_filled(family) for family in families):
        return None  # without a walk over every expression
    for each in (*members(model, pyo.Constraint, active=True), *members(model, pyo.Objective, active=True)):
        for parameter in identify_mutable_parameters(each.expr):
            if pyo.value(parameter, exception=False) is None:
                return parameter.getname(True, relative_to=model)
    return None


def _is_filled(family: Component) -> bool:
    values = [pyo.value(each, exception=False) for each in family.values()]
    return bool(values) and None not in values


def _hint(model: Component, error: BaseException) -> str:
    components = model.component_map()
    if isinstance(error, AttributeError) and error.obj is model:
        if error.name in ("movements", "delay", "flow", "saturation", "capacity"):
            return "It belongs to the delay model: give --traffic-model delay."
        return suggest(error.name or "", map(str, components))
    for component in model.component_objects() if isinstance(error, KeyError) else ():
        if f"indexed component '{component.name}'" in str(error):
            return f"Its indices include {', '.join(map(repr, list(component)[:6]))}."
    return ""
