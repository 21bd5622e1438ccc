"""Making a user's rules hold in the lights that detectors give, and not only in the plan.

A lower limit is put on the shortest time that the controller can show, and an upper limit on the longest.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.repn import generate_standard_repn

from so_pyomo.control.controllers.settings import FAMILIES
from so_pyomo.control.controllers.shown import Range, Shown
from so_pyomo.errors import InputError
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.user_rules import UserRule
from so_pyomo.formulation.rules.worst_case import Uncertain, slopes, substituted
from so_pyomo.formulation.timings import times_of
from so_pyomo.modelling.components import add_constraints
from so_pyomo.modelling.edits.constraint_groups import lifted, of_variables
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Relation, Value

SHOWN_DOC = "Your rule, for the shortest or the longest times that detectors can give. Added after your edit [its own]"
TIES_DOC = "min_green ≤ green ≤ max_green, for those in keyed_in that a rule moves. Added after your edit [s]"
_OFFSETS = ("offset", "offset_share")
_OF_DETECTORS = (*FAMILIES, "usual_green", "max_out")
_OTHER_CONTROL = "--control fixed keeps such a rule, and --signals can leave the signal out"
_AS_A_SETTING = f"{_OTHER_CONTROL}. A rule on model.keyed_in limits only the controller's setting"

Timings = dict[str, dict[str, list[Component]]]  # the variables that a rule names, by signal and family


class CannotPromise(InputError):
    """A signal's control cannot keep a rule. `signals` also has the others that the rule's family names."""

    def __init__(self, message: str, rule: str = "", signals: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.rule, self.signals = rule, set(signals)


class ShownRules:
    """Add each rule's worst cases to the model, until `undo`. Raise InputError for one that cannot be promised."""

    def __init__(self, problem: SignalProblem, rules: Sequence[UserRule], grouped: Collection[str]) -> None:
        self._problem, self._model = problem, problem.model
        self._signals = problem.layout.responsive
        self._times = {name: times_of(problem.model, signal) for name, signal in self._signals.items()}
        self._held = ComponentMap(
            (variable, (name, each))
            for name, signal in self._signals.items()
            for each in signal.settings
            if each.is_variable and each.only_for_rules
            for variable in [self._times[name].settings[each.key]]
            if variable.fixed and variable.value == each.value
        )
        choices = (times.settings.get("coordinated") for times in self._times.values())
        changeable = [*self._held, *(choice for choice in choices if choice is not None)]
        self._as_found, self._existing = of_variables("settings", changeable), problem.existing.copy()
        try:
            self._add(rules, grouped)
        except CannotPromise as error:
            self._restore()
            family = (each for each in rules if each.name.partition("[")[0] == error.rule.partition("[")[0])
            named = grouped if error.rule == "--group" else [name for e in family for name in self._timings_in(e.body)]
            raise CannotPromise(str(error), error.rule, [*error.signals, *named]) from None

    def undo(self) -> None:
        self._model.del_component(self.worst_cases)
        self._model.del_component(self.ties)
        self._restore()

    def with_room(self) -> AbstractContextManager[None]:
        """Within the block, the settings that rules have moved may go further, as they would for a tighter rule."""
        moved = ((variable, each) for variable, (_, each) in self._held.items() if not variable.fixed)
        return lifted([of_variables(v.name, [v], ((each.low, each.high), None)) for v, each in moved])

    def _restore(self) -> None:
        self._as_found.impose()
        self._problem.start_from(self._existing)

    def _add(self, rules: Sequence[UserRule], grouped: Collection[str]) -> None:
        named = [(rule, self._timings_in(rule.body)) for rule in rules]
        for name in (name for name in grouped if name in self._signals and not self._is_users_choice(name)):
            self._keep_cycle(name)
            self._require_offset("--group", name)
        for _, timings in named:
            for name in (name for name, own in timings.items() if own.keys() - {"green"}):
                self._keep_cycle(name)
        members: dict[tuple[str, str], Relation] = {}
        excused: list[tuple[str, str]] = []
        for rule, timings in named:
            own = self._worst_cases(rule, timings) if timings else {}
            members |= own
            # Where the existing lights show their plan exactly, the rule as written judges that plan.
            excused += own if all(self._signals[name].shows_its_plan_today for name in timings) else []
        moved = self._release([*members.values(), *(rule[1:4] for rule in rules)])
        ties = {
            (name, key): relation
            for name, signal in self._signals.items()
            for key, relation in signal.ties(self._times[name])
            if self._times[name].settings[key] in moved
        }
        self.worst_cases = add_constraints(self._model, "as_shown", members, SHOWN_DOC)
        self.ties = add_constraints(self._model, "ties", ties, TIES_DOC)
        self.excused = [self.worst_cases[key] for key in excused]

    def _timings_in(self, body: Value) -> Timings:
        """A rule that names a signal's detectors is about its settings, and holds as written."""
        found: Timings = {}
        for leaf in leaves(body, as_written=True):
            family, index = leaf.parent_component().local_name, leaf.index()
            name = index[0] if isinstance(index, tuple) else index
            is_timing = family in ("green", "split", "cycle", *_OFFSETS) and leaf.parent_block() is self._model
            if name in self._signals and (is_timing or family in _OF_DETECTORS):
                found.setdefault(name, {}).setdefault(family, []).append(leaf)
        return {name: own for name, own in found.items() if not own.keys() & _OF_DETECTORS}

    def _is_users_choice(self, name: str) -> bool:
        choice = self._times[name].settings.get("coordinated")
        return choice is not None and choice not in self._held and (choice.fixed or choice.lb == choice.ub)

    def _keep_cycle(self, name: str) -> None:
        if (value := self._signals[name].coordination_for_rules()) is not None and not self._is_users_choice(name):
            choice = self._times[name].settings["coordinated"]
            choice.fix(value)
            self._problem.start_with(choice, value)

    def _shown(self, name: str) -> Shown:
        times = self._times[name]
        if (choice := times.settings.get("coordinated")) is not None and (choice.fixed or choice.lb == choice.ub):
            value = choice.value if choice.fixed else choice.lb
            times = times._replace(settings={**times.settings, "coordinated": float(value)})
        shown = self._signals[name].shown(times)
        assert shown is not None
        return shown

    def _require_offset(self, rule: str, name: str) -> None:
        if not self._shown(name).keeps_its_offset:
            raise _refusal(rule, name, self._signals[name].why_it_drifts, _OTHER_CONTROL)

    def _worst_cases(self, rule: UserRule, timings: Timings) -> dict[tuple[str, str], Relation]:
        for name in (name for name, own in timings.items() if own.keys() & _OFFSETS):
            self._require_offset(rule.name, name)
        for by_red in (True, False):
            body, quantities = self._with_uncertain(rule.body, timings, by_red)
            if None not in (signs := slopes(body, quantities) if quantities else []):
                break
        has_offsets = any(leaf.parent_component().name in _OFFSETS for leaf in leaves(rule.body, as_written=True))
        for each, sign in zip(quantities, signs, strict=True):
            if sign is None or (sign and (rule.is_equality or has_offsets)):
                kind = "tied to an offset" if has_offsets else "no plain limit on it"
                kind = "an equality" if rule.is_equality else kind
                why = f"its detectors decide {each.name}, and the rule is {kind}"
                raise _refusal(rule.name, each.signal, why, f"Write it as a lower and an upper limit. {_AS_A_SETTING}")
        members = {}
        for side, limit, sense in (("lower", rule.lower, -1), ("upper", rule.upper, 1)):
            if limit is not None:
                pairs = zip(quantities, signs, strict=True)
                values = {id(q.variable): _end(rule, q, sense * (sign or 0)) for q, sign in pairs}
                worst = substituted(body, values)
                if isinstance(worst, int | float):
                    if sense * (worst - pyo.value(limit)) > 0:
                        raise _refusal(rule.name, next(iter(timings)), "its phases can be skipped", _AS_A_SETTING)
                elif not rule.is_in_the_model or str(worst) != str(rule.body):
                    relation = (limit, worst, None) if sense < 0 else (None, worst, limit)
                    members[rule.name, f"{side} at {', '.join(timings)}"] = relation
        return members

    def _with_uncertain(self, body: Value, timings: Timings, by_red: bool) -> tuple[Value, list[Uncertain]]:
        """With `by_red`, a cycle beside a green is that green and its red, so that `cycle - green` is the red."""
        values: dict[int, Value] = {}
        quantities: list[Uncertain] = []

        def standing_for(own: Range, signal: str, name: str) -> Value:
            if own.is_exact:
                return own.shortest_s
            quantities.append(Uncertain.of(own, signal, name))
            return quantities[-1].variable

        for name, own in timings.items():
            shown = self._shown(name)
            greens = {
                phase: standing_for(shown.greens[phase], name, f"the green of phase {phase}")
                for _, phase in (leaf.index() for leaf in own.get("green", ()))
            }
            values |= {id(self._model.green[name, phase]): green for phase, green in greens.items()}
            for split in own.get("split", ()):
                _, phase = split.index()
                values[id(split)] = standing_for(_share(shown, phase, split), name, f"the split of phase {phase}")
            for cycle in own.get("cycle", ()):
                phase = next((each for each in greens if by_red and not shown.greens[each].is_exact), None)
                if phase is None:
                    values[id(cycle)] = standing_for(shown.cycle, name, "the cycle")
                else:
                    red = standing_for(shown.reds[phase], name, f"the red of phase {phase}")
                    values[id(cycle)] = greens[phase] + red
        return substituted(body, values), quantities

    def _release(self, relations: Sequence[tuple[Value, Value, Value]]) -> ComponentSet:
        """Free the held minimums and caps that these relations use. A plain limit moves one no further than it must."""
        reach: ComponentMap = ComponentMap()
        movable = ComponentSet(variable for variable, (_, each) in self._held.items() if each.phase is not None)
        for lower, body, upper in relations:
            if used := [leaf for leaf in leaves(body, as_written=True) if leaf in movable]:
                needs = _needs(lower, body, upper, used)
                for variable in used:
                    reach.setdefault(variable, [variable.value]).extend(needs or variable.bounds)
        for variable, values in reach.items():
            variable.bounds = max(min(values), variable.lb), min(max(values), variable.ub)
            variable.fixed = variable.lb == variable.ub
        return ComponentSet(reach)


def _needs(lower: Value, body: Value, upper: Value, used: Sequence[Component]) -> list[float]:
    """Find the whole value at which each limit starts to hold, if the body is linear in its only variable."""
    if len(used) > 1 or any(leaf.is_expression_type() for leaf in leaves(body, as_written=True)):
        return []
    with lifted([of_variables("setting", used)]):
        form = generate_standard_repn(body, quadratic=False)
    if not form.is_linear() or [id(each) for each in form.linear_vars] != [id(used[0])]:
        return []
    limits = [(sense, pyo.value(limit)) for sense, limit in ((1, lower), (-1, upper)) if limit is not None]
    (factor,) = form.linear_coefs
    roots = [(math.copysign(1, sense * factor), (limit - form.constant) / factor) for sense, limit in limits]
    return [up * math.ceil(up * root - 1e-9) for up, root in roots]


def _share(shown: Shown, phase: int, split: Component) -> Range:
    """Return the range of a green's share of the time from its start to the start of the next."""
    (shortest_s, longest_s), red = shown.greens[phase], shown.reds[phase]
    if shown.greens[phase].is_exact:
        return Range.exactly(split)
    least = None if red.longest_s is None else shortest_s / (shortest_s + red.longest_s)
    return Range(least, None if longest_s is None else longest_s / (longest_s + red.shortest_s))


def _end(rule: UserRule, quantity: Uncertain, direction: int) -> Value:
    """Return the end of its range at which the rule is hardest to meet."""
    value = quantity.range.longest_s if direction > 0 else quantity.range.shortest_s if direction else 1.0
    if value is None:
        why = f"nothing limits {quantity.name}, since a green can rest or run on while nobody else waits"
        raise _refusal(rule.name, quantity.signal, why, _AS_A_SETTING)
    return value


def _refusal(rule: str, signal: str, why: str, cure: str) -> CannotPromise:
    return CannotPromise(f"Signal '{signal}' cannot promise {rule}: {why}. {cure}.", rule, [signal])
