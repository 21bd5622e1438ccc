"""A signal model in a user's hands: what their edits changed, and what they should be told of it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from so_pyomo.control.phasing.rules import PhasingRestrictions
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.safety_rules import GuardedModel, SafetyRules
from so_pyomo.modelling.edits import constraint_groups as groups
from so_pyomo.modelling.edits.editing import log_warning, require_kept
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Outcome
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.workflow.applied_rules import AppliedRules
from so_pyomo.workflow.choices.options import Options

MOST_NAMED = 3
_BY_PHASE = ("green", "split", "min_green", "max_green", "passage_time", "usual_green", "max_out")


class BuiltModel(GuardedModel):
    """A model owns what solving it needs, so a clone or a pickle has that too.

    Its attributes have long names, which leave the short ones to the user's components.
    """

    def __init__(
        self,
        fill: Callable[[GuardedModel], SignalProblem],
        options: Options,
        simulator: TrafficSimulator,
        warnings: list[str],
        first_run: Outcome | None,
    ) -> None:
        super().__init__()
        self.edits_since_built = Edits(fill(self), options, warnings, first_run)
        self.simulator_of_scenario = simulator


def edits_of(problem: SignalProblem) -> "Edits":
    return problem.model.edits_since_built


class Edits:
    """Remember a model as it was built, to review the edits that follow and to give their rules a meaning."""

    def __init__(
        self, problem: SignalProblem, options: Options, warnings: list[str], first_run: Outcome | None = None
    ) -> None:
        self.problem, self.model, self._options = problem, problem.model, options
        self.first_run, self._priors = first_run, [weight.value for weight in problem.fitted_weights]
        self.applied: AppliedRules | None = None
        delays = getattr(self.model, "delay", {}).values()
        self._of_the_estimate = [(each, each.expr) for each in (self.model.estimate, *delays)]
        self.warnings = warnings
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

    @property
    def replaces_the_estimate(self) -> bool:
        """Say whether the estimate is no longer the sum of the parts that each run corrects."""
        return any(each.expr is not body for each, body in self._of_the_estimate)

    @property
    def needs_a_fit(self) -> bool:
        """Say whether a rule is on a figure that the runs correct, while that figure is still theory's."""
        weights = self.problem.fitted_weights
        if not self.first_run or [weight.value for weight in weights] != self._priors:
            return False
        fitted = ComponentSet(weights)
        return any(leaf in fitted for rule in self._unedited.new_constraints() for leaf in leaves(rule.body))

    def apply_rules(self) -> AppliedRules:
        self.applied = AppliedRules(self.problem, self._options, self._unedited, self.warn)
        return self.applied

    def undo_rules(self) -> None:
        """Leave the model as the user wrote it, for further edits."""
        if self.applied:
            self.applied.undo()
        self.applied = None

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

    def _replacements(self) -> Iterator[str]:
        ours = [name for name, each in self._components.items() if each.ctype is pyo.Constraint]
        gone = [name for name in ours if self._components[name].model() is not self.model]
        taken = [name for name in gone if self.model.component(name) is not None]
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
