"""A user's constraints, bounds and fixed values, each as limits on one expression of the timings."""

from collections.abc import Iterator
from typing import NamedTuple

from pyomo.common.collections import ComponentSet
from pyomo.repn import generate_standard_repn

from so_pyomo.control.controllers.settings import KEYED_IN
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.worst_case import substituted
from so_pyomo.modelling.edits.constraint_groups import Snapshot, limit_name
from so_pyomo.modelling.edits.disjunctions import disjunct_of
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Value


class UserRule(NamedTuple):
    name: str
    lower: Value
    body: Value
    upper: Value
    is_equality: bool = False
    is_in_the_model: bool = True


def cycle_rules(problem: SignalProblem, min_cycle_s: float | None, max_cycle_s: float | None) -> list[UserRule]:
    """State the limits on the cycle as rules, for the signals whose lights can differ from their plans."""
    own_limits_s = problem.layout.own_limits_s
    return [
        UserRule(flag, lower, problem.model.cycle[name], upper, is_in_the_model=is_in_its_range)
        for name, signal in problem.layout.responsive.items()
        for flag, lower, upper, is_in_its_range in signal.cycle_limits(*own_limits_s(name, min_cycle_s, max_cycle_s))
    ]


def rules_of(unedited: Snapshot, problem: SignalProblem) -> list[UserRule]:
    """List what the edits ask of a plan. An equation of the traffic model asks nothing.

    Nor does one that defines a variable of the user's, which is replaced by its definition wherever it is limited.
    """
    definitions: dict[int, Value] = {}
    rules, decisions = list(_limits(unedited)), ComponentSet(each.variable for each in problem.coordinates)

    def expanded(expression: Value) -> Value:
        while any(id(leaf) in definitions for leaf in leaves(expression, as_written=True)):
            expression = substituted(expression, definitions)
        return expression

    for each in unedited.new_constraints():
        body = expanded(each.body)
        if not each.equality:
            rules.append(UserRule(each.name, each.lower, body, each.upper))
        elif not any(_is_an_estimate(leaf, unedited, decisions) for leaf in leaves(body, as_written=True)):
            if disjunct_of(each) is None and (definition := _definition(body - each.upper, unedited)):
                definitions |= definition
            else:
                rules.append(UserRule(each.name, each.upper, body, each.upper, is_equality=True))
    return [rule._replace(body=expanded(rule.body)) for rule in rules]


def _limits(unedited: Snapshot) -> Iterator[UserRule]:
    for variable in unedited.changed_variables():
        if variable.fixed:
            yield UserRule(limit_name(variable), variable.value, variable, variable.value, is_equality=True)
        elif sides := unedited.changed_sides(variable):
            lower, upper = variable.lb if -1 in sides else None, variable.ub if 1 in sides else None
            yield UserRule(limit_name(variable), lower, variable, upper)


def _is_an_estimate(leaf: Component, unedited: Snapshot, decisions: ComponentSet) -> bool:
    if leaf.is_expression_type():
        return leaf.parent_block().local_name != KEYED_IN
    return leaf.is_variable_type() and unedited.has(leaf) and leaf not in decisions


def _definition(zero: Value, unedited: Snapshot) -> dict[int, Value]:
    """Solve an equation for the first continuous variable of the user's that it is linear in, if there is one."""
    form = generate_standard_repn(zero, quadratic=False)
    curved = ComponentSet(form.nonlinear_vars)
    for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
        if not unedited.has(variable) and variable.is_continuous() and variable not in curved:
            return {id(variable): substituted(zero, {id(variable): 0.0}) / -factor}
    return {}
