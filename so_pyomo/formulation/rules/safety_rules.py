"""The constraints that keep a plan safe: no edit replaces one unawares, and one that loosens them is named."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from so_pyomo.errors import InputError
from so_pyomo.formulation.traffic_models.block import FIRST
from so_pyomo.modelling.edits.constraint_groups import first_few
from so_pyomo.modelling.equations import TOLERANCE
from so_pyomo.modelling.problem import Component, Relation

SAFETY_RULES = ("minimum_green", "clearance", "walk_time", "green_range", "ring_barrier")
MOST_NAMED = 4


class GuardedModel(pyo.ConcreteModel):
    """Pyomo drops a component when another takes its name. This refuses that for a safety rule, and notes the rest."""

    def __init__(self) -> None:
        super().__init__(name="signal timings", doc="The trust-region subproblem")
        self.replaced_constraint_names: list[str] = []

    def __setattr__(self, name: str, value: Any) -> None:
        self._make_room_for(name, value)
        present = vars(self).get(name)
        if getattr(present, "ctype", None) is pyo.Constraint and value is not present:
            self._guard(name)
            self.replaced_constraint_names.append(name)
        super().__setattr__(name, value)

    def add_component(self, name: str, val: Component) -> None:
        self._make_room_for(name, val)
        self._guard(name)
        super().add_component(name, val)

    def _make_room_for(self, name: str, value: Any) -> None:
        if (block := vars(self).get(FIRST)) is not None:
            block.make_room_for(name, value)

    def _guard(self, name: str) -> None:
        if name in SAFETY_RULES and name in vars(self):
            raise InputError(
                f"'{name}' is a safety rule, which yours would replace. To add to it, give yours another name, "
                f"such as 'my_{name}'. To do without it, call model.{name}.deactivate()."
            )


def safety_rules_of(model: Component) -> list[Component]:
    return [rule for name in SAFETY_RULES if (family := model.component(name)) is not None for rule in family.values()]


class SafetyRules:
    """Remember the safety rules as they were built, to say how an edit has loosened them."""

    def __init__(self, model: Component) -> None:
        self._model = model
        self._families = {name: rule for name in SAFETY_RULES if (rule := model.component(name)) is not None}
        self._relations = {
            name: {index: member.expr for index, member in family.items()} for name, family in self._families.items()
        }

    def warnings(self) -> list[str]:
        changes = [(name, *change) for name in self._families for change in self._changes(name).items()]
        return [f"The edit {change} the safety rule {name}{where}." for name, change, where in changes]

    def _changes(self, name: str) -> dict[str, str]:
        """Say what was done to a family, and to which members."""
        family = self._families[name]
        if family.parent_block() is not self._model:
            return {"deletes": ""}
        if not family.active:
            return {"deactivates": ""}
        changed: dict[str, list[Any]] = {}
        for index, relation in self._relations[name].items():
            if index not in family:
                changed.setdefault("deletes", []).append(index)
            elif not family[index].active:
                changed.setdefault("deactivates", []).append(index)
            elif family[index].expr is not relation and not _implies(family[index].expr, relation):
                changed.setdefault("loosens", []).append(index)
        return {
            change: f" at {first_few([str(list(i)) for i in indices], MOST_NAMED)}"
            for change, indices in changed.items()
        }


def _implies(new: Relation, old: Relation) -> bool:
    """Say whether the new relation limits the same sum as the old one, at least as tightly."""
    (new_terms, new_low, new_high), (terms, low, high) = _linear(new), _linear(old)
    return new_terms == terms and new_low >= low - TOLERANCE and new_high <= high + TOLERANCE


def _linear(relation: Relation) -> tuple[dict[str, float] | None, float, float]:
    """Return the free variables' weights and the limits of their sum, scaled so that the first weight is 1."""
    constraint = pyo.Constraint(expr=relation)
    constraint.construct()
    form = generate_standard_repn(constraint.body, quadratic=False)
    terms = sorted(zip((each.name for each in form.linear_vars), form.linear_coefs, strict=True))
    scale = terms[0][1] if terms else 1.0
    lower, upper = constraint.lb, constraint.ub
    limits = -math.inf if lower is None else lower, math.inf if upper is None else upper
    low, high = sorted((limit - form.constant) / scale for limit in limits)
    return {name: round(weight / scale, 9) for name, weight in terms} if form.is_linear() else None, low, high
