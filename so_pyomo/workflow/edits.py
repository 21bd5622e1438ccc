"""A signal model in a user's hands: what their edits changed, and what they should be told of it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from so_pyomo.control.controllers.settings import FAMILIES
from so_pyomo.control.phasing.rules import PhasingRestrictions
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.offset_rules import OffsetRules
from so_pyomo.formulation.rules.safety_rules import SafetyRules
from so_pyomo.formulation.rules.shown_rules import ShownRules
from so_pyomo.formulation.rules.user_rules import cycle_rules, rules_of
from so_pyomo.modelling.edits import constraint_groups as groups
from so_pyomo.modelling.edits.conflicts import Conflicts
from so_pyomo.modelling.edits.editing import log_warning, require_kept
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.workflow.choices.options import Options

# The model's own constraints that a contradiction may rest on.
RULES = {
    "the cycle": ("cycle_time", "green_time"),
    "the minimum greens": ("minimum_green",),
    "the clearances": ("clearance",),
    "the pedestrians' time to cross": ("walk_time",),
    "the room above min_green": ("green_range",),
    "the NEMA barriers": ("ring_barrier",),
    "the group's common cycle": ("common_cycle",),
    "the splits that --vary keeps": ("kept_splits",),
}
MOST_NAMED = 3
_BY_PHASE = ("green", "split", "min_green", "max_green", "passage_time", "usual_green", "max_out")


class Edits:
    """Remember a model as it was built, to review the edits that follow and to give their rules a meaning."""

    def __init__(self, problem: SignalProblem, options: Options, warnings: list[str] | None = None) -> None:
        self._cycle_rules = cycle_rules(problem, options.min_cycle, options.max_cycle)
        self._grouped = [name for group in options.group if len(group) > 1 for name in group]
        self.problem, self.model = problem, problem.model
        self.warnings = [] if warnings is None else warnings
        self._components = dict(self.model.component_map())
        self._unedited, self._safety = groups.Snapshot(self.model), SafetyRules(self.model)
        self._decisions = [coordinate.variable for coordinate in problem.coordinates]
        self.remember_values()

    def remember_values(self) -> None:
        self._values = [variable.value for variable in self._decisions]

    def warn(self, text: str) -> None:
        """Log a warning about an edit, unless it has been given already."""
        if text not in self.warnings:
            self.warnings.append(text)
            log_warning(text)

    def review(self, source: str) -> None:
        """Refuse or warn of what was done to the model, by whatever means, since it was built."""
        require_kept(self.model, self._components, source)
        for text in (*self._safety.warnings(), *self._replacements(), *self._objective_slips(), *self._assignments()):
            self.warn(text)
        self.remember_values()

    def apply_rules(self) -> OffsetRules:
        """Give the user's rules their meaning on the street: under detectors, and for offsets that wrap round."""
        problem, unedited = self.problem, self._unedited
        self._constraints, self._limits = unedited.new_constraints(), unedited.new_limits()
        rules = rules_of(unedited, ComponentSet(self._decisions)) if problem.layout.responsive else []
        self.shown = ShownRules(problem, [*rules, *self._cycle_rules], self._grouped)
        self._offsets = OffsetRules(problem, self._constraints, self.warn)
        return self._offsets

    @contextmanager
    def with_rules(self) -> Iterator[OffsetRules]:
        """Apply the rules, and then leave the model as the user wrote it, for further edits."""
        offsets = self.apply_rules()
        try:
            yield offsets
        finally:
            offsets.undo()
            self.shown.undo()

    def conflicts(self, subproblem: Subproblem) -> Conflicts:
        offsets = self._offsets
        written = [
            groups.of_constraints(each.name, [each, offsets.ends[each.name]] if each.name in offsets.ends else [each])
            for each in self._constraints
        ]
        demands = {each.name: each for each in (*written, *self._limits)}
        for (name, _), worst_case in self.shown.worst_cases.items():
            own = groups.of_constraints(name, [worst_case])
            demands[name] = groups.together(demands[name], own) if name in demands else own
        rules = list(self._rules())
        if ties := list(self.shown.ties.values()):
            rules.append(groups.of_constraints("the range in which detectors end a green", ties))
        if ranges := list(offsets.ranges.values()):
            rules.append(groups.of_constraints("offsets that lie between 0 and the cycle", ranges))
        return Conflicts(subproblem, self._unedited, list(demands.values()), rules)

    def keeping_phases(self, restrictions: Mapping[str, PhasingRestrictions]) -> dict[str, PhasingRestrictions]:
        """A phase that an edit uses stays. An offset means another moment under other phases, so then all stay."""
        restrictions, kept, pinned = dict(restrictions), dict[str, str](), dict[str, str]()
        for user, used in self._uses():
            family, index = used.parent_component().local_name, used.index()
            if family in ("offset", "offset_share"):
                pinned.setdefault(index, f"signal '{index}' ({user})")
                restrictions[index] = replace(
                    restrictions[index], pinned_because=f"the edit uses its offset, in {user}"
                )
            elif family in _BY_PHASE:
                name, phase = index
                kept.setdefault(str(index), f"phase {phase} of signal '{name}' ({user})")
                phases = {phase: f"the edit's {user}", **restrictions[name].kept_phases}
                restrictions[name] = replace(restrictions[name], kept_phases=phases)
        for places, text in ((kept, "so they are not left out"), (pinned, "so their phases stay as they are")):
            if named := list(places.values()):
                what = "phases" if places is kept else "offsets"
                self.warn(f"The edit uses these {what}, {text}: {groups.first_few(named, MOST_NAMED)}.")
        return restrictions

    def _uses(self) -> Iterator[tuple[str, Component]]:
        """Return each of our variables and named expressions that the edits name, with the place that names it."""
        objectives = self.model.component_data_objects(pyo.Objective, active=True)
        written = (*self._unedited.new_constraints(), *objectives)
        found = [(each.name, leaves(each.expr, as_written=True)) for each in written]
        changed = (each for each in self._decisions if not self._unedited.is_unchanged(each))
        found += [(f"limit on {each.name}", iter([each])) for each in changed]
        ours = self.model, self.model.keyed_in
        return ((user, each) for user, own in found for each in own if each.parent_block() in ours)

    def _rules(self) -> Iterator[groups.ConstraintGroup]:
        is_ours = self._unedited.is_unchanged
        for wording, names in RULES.items():
            families = [self._components[name] for name in names if self._is_in_place(name)]
            if members := [each for family in families for each in family.values() if each.active and is_ours(each)]:
                yield groups.of_constraints(wording, members)
        for name in filter(self._is_in_place, ("cycle", *FAMILIES)):
            if members := [each for each in self._components[name].values() if not each.fixed and is_ours(each)]:
                yield groups.of_variables(f"the range of {name}", members)

    def _is_in_place(self, name: str) -> bool:
        return name in self._components and self._components[name].parent_block() is self.model

    def _replacements(self) -> Iterator[str]:
        ours = [name for name, each in self._components.items() if each.ctype is pyo.Constraint]
        taken = [name for name in ours if not self._is_in_place(name) and self.model.component(name) is not None]
        for name in (*taken, *self.model.replaced_constraint_names):
            yield (
                f"The edit replaces the constraint '{name}', so the earlier one no longer holds. "
                "To have both, give yours another name."
            )

    def _objective_slips(self) -> Iterator[str]:
        for objective in self.model.component_data_objects(pyo.Objective, active=True):
            if not any(leaf is self.model.beta[0] for leaf in leaves(objective.expr)):
                yield (
                    "The objective lacks model.metamodel, so plans are not compared by their simulated value. "
                    "Add model.metamodel to it."
                )
            if objective.sense == pyo.maximize:
                yield (
                    "The objective is maximised. model.metamodel is a cost, so unless you subtract it, "
                    "the search looks for the worst plan. Minimise, and subtract what you want more of."
                )

    def _assignments(self) -> Iterator[str]:
        pairs = zip(self.problem.coordinates, self._values, strict=True)
        free = [(each, each.variable.value != value) for each, value in pairs if not each.variable.fixed]
        if all(moved for each, moved in free if each.whole or each.in_polynomial):
            return  # the work of a solver, or a whole start
        if assigned := [each.variable for each, moved in free if moved]:
            named = groups.first_few([f"{each.name} = {each.value:g}" for each in assigned], MOST_NAMED)
            yield (
                f"Setting {named} holds nothing, as the solver moves a variable that is not fixed. "
                f"To keep a value, use .fix({assigned[0].value:g})."
            )
