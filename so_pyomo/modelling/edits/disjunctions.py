"""Either-or rules from `pyomo.gdp`, as constraints on binary variables.

Pyomo's own `gdp.bigm` refuses a variable without bounds, such as a green, and cannot be undone for further edits.
"""

from collections.abc import Iterator

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.plugins.transform.logical_to_linear import update_boolean_vars_from_binary
from pyomo.gdp import Disjunct, Disjunction

from so_pyomo.errors import InputError
from so_pyomo.modelling.components import add_constraints
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Relation, Value

BIG_M = 1e4  # where bounds give none: beyond any time in seconds or flow in veh/h that a rule could miss by
BIG_M_DOC = "The disjunct's constraints, each of which gives way unless the disjunct is chosen [its own]"
CHOICE_DOC = "The binary indicators of a disjunction's disjuncts add up to 1. Added after your edit [-]"


def members(model: Component, kind: type, active: bool | None = None) -> Iterator[Component]:
    """Yield every component of a kind, also those within disjuncts."""
    return model.component_data_objects(kind, active=active, descend_into=(pyo.Block, Disjunct))


def disjunct_of(component: Component) -> Component:
    """Return the nearest disjunct around a component, or None."""
    block = component.parent_block()
    return block if block is None or hasattr(block, "binary_indicator_var") else disjunct_of(block)


def linearise_logic(model: Component) -> None:
    """Replace logical constraints, for good, by constraints on the Boolean variables' binaries."""
    if next(members(model, pyo.LogicalConstraint, active=True), None) is not None:
        pyo.TransformationFactory("contrib.logical_to_disjunctive").apply_to(model)


def is_from_logic(constraint: Component) -> bool:
    return constraint.parent_block().local_name.startswith("_logical_to_disjunctive")


def require_used(model: Component, source: str) -> None:
    """Nothing makes the solver choose a disjunct that no disjunction and no constraint names."""
    if not (disjuncts := list(members(model, Disjunct, active=True))):
        return
    listed = ComponentSet(each for disjunction in members(model, Disjunction) for each in disjunction.disjuncts)
    named = ComponentSet(v for row in members(model, pyo.Constraint) for v in leaves(row.body, as_written=True))
    for each in disjuncts:
        if not (each in listed or each.indicator_var.fixed or each.binary_indicator_var in named):
            raise InputError(f"{source}: '{each.name}' is in no Disjunction, so it would hold nothing. Put it in one.")


def update_booleans(model: Component) -> None:
    """Give each Boolean variable the value of its binary. A disjunct's indicator follows by itself."""
    update_boolean_vars_from_binary(model)


class BigM:
    """Give the model's disjunctions their big-M form, until `undo`. Each disjunct is a plain block meanwhile."""

    def __init__(self, model: Component) -> None:
        disjunctions = list(members(model, Disjunction, active=True))
        self._families = list(model.component_objects(Disjunct, descend_into=(pyo.Block, Disjunct)))
        relaxed: ComponentMap = ComponentMap((each, {}) for each in members(model, Disjunct, active=True))
        conditional = [row for row in members(model, pyo.Constraint, active=True) if disjunct_of(row) is not None]
        for row in conditional:
            relaxed[disjunct_of(row)] |= dict(_giving_way(row, disjunct_of(row).binary_indicator_var))
        self._rows = ComponentMap(
            (each, add_constraints(each, "big_m", own, BIG_M_DOC)) for each, own in relaxed.items()
        )
        sums = {each.name: _choice(each) for each in disjunctions}
        self._added = [*self._rows.values(), *([add_constraints(model, "one_of", sums, CHOICE_DOC)] if sums else [])]
        self.choices = ComponentMap((each, self._added[-1][each.name]) for each in disjunctions)
        self._replaced = [*disjunctions, *conditional]
        for each in self._replaced:
            each.deactivate()
        self._reclassify(pyo.Block)

    def in_force(self) -> dict[str, list[Component]]:
        """Give the rows of the disjuncts that the variables now choose, under the name of their disjunction."""
        names = ComponentMap((each, disjunction.name) for disjunction in self.choices for each in disjunction.disjuncts)
        found: dict[str, list[Component]] = {}
        for each, rows in self._rows.items():
            if each.binary_indicator_var.value > 0.5 and len(rows):
                found.setdefault(names.get(each, each.name), []).extend(rows.values())
        return found

    def undo(self) -> None:
        self._reclassify(Disjunct)
        for each in self._added:
            each.parent_block().del_component(each)
        for each in self._replaced:
            each.activate()
        for each in (self._families, self._added, self._replaced, self._rows, self.choices):
            each.clear()

    def _reclassify(self, kind: type) -> None:
        for family in self._families:
            family.parent_block().reclassify_component_type(family, kind)


def _choice(disjunction: Component) -> Relation:
    """A disjunction within a disjunct chooses only if that one is chosen."""
    chosen, outer = sum(each.binary_indicator_var for each in disjunction.disjuncts), disjunct_of(disjunction)
    needed = 1 if outer is None else outer.binary_indicator_var
    return chosen == needed if disjunction.xor else chosen >= needed


def _giving_way(constraint: Component, chosen: Component) -> Iterator[tuple[tuple[str, str], Relation]]:
    for side, limit, sign in (("lower", constraint.lower, -1), ("upper", constraint.upper, 1)):
        if limit is not None:
            excess = sign * (constraint.body - limit)
            yield (constraint.name, side), excess <= _most(excess) * (1 - chosen)


def _most(expression: Value) -> float:
    if any(leaf.is_expression_type() for leaf in leaves(expression, as_written=True)):
        return BIG_M  # Pyomo would take minutes over the bounds of our named expressions
    most = compute_bounds_on_expr(expression, ignore_fixed=True)[1]
    return BIG_M if most is None else max(most, 0.0)
