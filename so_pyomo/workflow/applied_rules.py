"""A user's rules as the solver gets them: under detectors, with offsets that wrap round, and with binary choices."""

from collections.abc import Callable, Iterator, Sequence

import pyomo.environ as pyo

from so_pyomo.control.controllers.settings import FAMILIES
from so_pyomo.formulation.problem import GREEN_RULES, SignalProblem
from so_pyomo.formulation.rules.offset_rules import OffsetRules
from so_pyomo.formulation.rules.shown_rules import SHOWN_DOC, ShownRules
from so_pyomo.formulation.rules.user_rules import cycle_rules, rules_of
from so_pyomo.modelling.components import add_constraints
from so_pyomo.modelling.edits import constraint_groups as groups
from so_pyomo.modelling.edits.conflicts import Conflicts
from so_pyomo.modelling.edits.disjunctions import BigM, disjunct_of, is_from_logic
from so_pyomo.modelling.prices import Rule
from so_pyomo.modelling.problem import Component
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.workflow.choices.options import Options

# The model's own constraints that a contradiction may rest on.
OUR_RULES = {
    "the cycle": ("cycle_time", "green_time"),
    "the minimum greens": ("minimum_green",),
    "the clearances": ("clearance",),
    "the pedestrians' time to cross": ("walk_time",),
    "the room above min_green": ("green_range",),
    "the NEMA barriers": ("ring_barrier",),
    "the group's common cycle": ("common_cycle",),
    "the splits that --vary keeps": ("kept_splits",),
}


class AppliedRules:
    """Give what was added to a model since `unedited` its meaning on the street, until `undo`."""

    def __init__(
        self, problem: SignalProblem, options: Options, unedited: groups.Snapshot, warn: Callable[[str], None]
    ) -> None:
        self._problem, self._model, self._unedited = problem, problem.model, unedited
        self._written, self._limits = unedited.new_constraints(), unedited.new_limits()
        self._bounded = [(each, unedited.changed_sides(each)) for each in unedited.changed_variables()]
        rules = rules_of(unedited, problem) if problem.layout.responsive else []
        grouped = [name for group in options.group if len(group) > 1 for name in group]
        self.shown = ShownRules(problem, [*rules, *cycle_rules(problem, options.min_cycle, options.max_cycle)], grouped)
        self._worst_cases: dict[str, list[Component]] = {}
        for (name, _), row in self.shown.worst_cases.items():
            self._worst_cases.setdefault(name, []).append(row)
        self.offsets = OffsetRules(problem, self._written, warn)
        self._moved = [self._move_into_disjunct(each) for each in self._written if disjunct_of(each) is not None]
        self.disjunctions = BigM(self._model)

    def undo(self) -> None:
        self.disjunctions.undo()
        for family in self._moved:
            family.parent_block().del_component(family)
        self.offsets.undo()
        self.shown.undo()

    def conflicts(self, subproblem: Subproblem) -> Conflicts:
        """A disjunction is lifted by letting it choose nothing."""
        rows = {each.name: [each, *self._derived(each.name)] for each in self._unconditional()}
        if logic := [each for each in self._written if each.active and is_from_logic(each)]:
            rows["the logical constraints"] = logic
        rows |= {each.name: [row] for each, row in self.disjunctions.choices.items()}
        demands = {name: groups.of_constraints(name, own) for name, own in rows.items()}
        demands |= {each.name: each for each in self._limits}
        for name, own in self._worst_cases.items():
            if name not in rows and all(row.active for row in own):
                worst = groups.of_constraints(name, own)
                demands[name] = groups.together(demands[name], worst) if name in demands else worst
        rules = list(self._our_groups())
        if ties := list(self.shown.ties.values()):
            rules.append(groups.of_constraints("the range in which detectors end a green", ties))
        if ranges := list(self.offsets.ranges.values()):
            rules.append(groups.of_constraints("offsets that lie between 0 and the cycle", ranges))
        return Conflicts(subproblem, self._unedited, list(demands.values()), rules)

    def to_price(self) -> Iterator[Rule]:
        """List the user's rules and then ours. A disjunction stands for the disjuncts that the variables now choose."""
        model, worst = self._model, self._worst_cases
        for each in self._unconditional():
            yield Rule(each.name, "edit", [each, *worst.get(each.name, ())])
        yield from (Rule(name, "edit", rows) for name, rows in self.disjunctions.in_force().items())
        for variable, sides in self._bounded:
            if variable.fixed or (sides and variable.is_continuous()):
                name = groups.limit_name(variable)
                yield Rule(name, "edit", worst.get(name, ()), [variable], sides)
        for limit in self._problem.limits:
            yield Rule(limit.name, "limit", [model.limit[limit.name]], unit=limit.size)
        yield from self._cycle_limits()
        yield from (Rule(each.name, "safety", [each]) for each in self._ours(GREEN_RULES))

    def _cycle_limits(self) -> Iterator[Rule]:
        """Each limit is priced for all the signals together, as its flag moves them all."""
        layout, cycles = self._problem.layout, self._model.cycle
        varying = [cycles[name] for name in layout.cycle_ranges_s if name in layout.leader]
        for name, flag, side in (("the shortest cycle", "--min-cycle", -1), ("the longest cycle", "--max-cycle", 1)):
            ours = [each for each in varying if not each.fixed and side not in self._unedited.changed_sides(each)]
            if ours or flag in self._worst_cases:
                yield Rule(name, "cycle", self._worst_cases.get(flag, ()), ours, [side])

    def _unconditional(self) -> list[Component]:
        return [each for each in self._written if each.active and not is_from_logic(each)]

    def _derived(self, name: str) -> list[Component]:
        ends = self.offsets.ends
        return [*([ends[name]] if name in ends else []), *self._worst_cases.get(name, ())]

    def _move_into_disjunct(self, constraint: Component) -> Component:
        """What follows from a disjunct's constraint holds only where the disjunct is chosen."""
        rows = self._derived(constraint.name)
        for row in rows:
            row.deactivate()
        return add_constraints(disjunct_of(constraint), "as_shown", dict(enumerate(r.expr for r in rows)), SHOWN_DOC)

    def _ours(self, names: Sequence[str]) -> list[Component]:
        families = self._model.component_map(pyo.Constraint)
        members = (each for name in names if name in families for each in families[name].values())
        return [each for each in members if each.active and self._unedited.is_unchanged(each)]

    def _our_groups(self) -> Iterator[groups.ConstraintGroup]:
        for wording, names in OUR_RULES.items():
            if members := self._ours(names):
                yield groups.of_constraints(wording, members)
        families, unedited = self._model.component_map(pyo.Var), self._unedited
        for name in filter(families.__contains__, ("cycle", *FAMILIES)):
            own = [each for each in families[name].values() if unedited.has(each)]
            if members := [each for each in own if not each.fixed and unedited.is_unchanged(each)]:
                yield groups.of_variables(f"the range of {name}", members)
