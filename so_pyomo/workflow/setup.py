"""A scenario and options, checked, and the subproblem that they make once the traffic is known."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import MappingProxyType

from so_pyomo.control.choices import WITH_DETECTORS, Choice, Choices, other_controls
from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.kinds import choose_controllers, controller_of
from so_pyomo.control.coordination import check_groups, close_signal_notes, kept_cycles_s
from so_pyomo.control.layout import CycleLimits, Layout, check_cycle_limits, check_something_varies, lay_out
from so_pyomo.control.phasing.alternatives import with_phasing
from so_pyomo.control.program import CYCLE_STEP
from so_pyomo.errors import InputError
from so_pyomo.formulation.model import Observer, build_problem
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.safety_rules import safety_rules_of
from so_pyomo.modelling.edits.editing import load_edit, log_warning, run_edit
from so_pyomo.modelling.edits.feasibility import require_estimate, require_feasible, require_objective
from so_pyomo.modelling.problem import Candidate, Outcome
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.search.history import together
from so_pyomo.search.metamodels.by_parts import fit_first_run
from so_pyomo.search.settings import Settings
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic, envelope
from so_pyomo.traffic.measurement import Measurement
from so_pyomo.traffic.network import Network
from so_pyomo.traffic.own_objective import Own
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.edits import BuiltModel, edits_of
from so_pyomo.workflow.simulators import open_simulator
from so_pyomo.workflow.start_plan import StartPlan
from so_pyomo.workflow.structures.phase_choice import read_pins
from so_pyomo.workflow.two_simulators.small_scenario import SmallScenario

TODAY: Choices = MappingProxyType({})


class Setup:
    """Check a scenario and its options, and raise InputError for whatever is wrong that shows without a run."""

    def __init__(
        self,
        scenario: str | Path,
        options: Options,
        keeps_half_cycles: bool = True,
        opened: TrafficSimulator | None = None,
    ) -> None:
        self.scenario = Path(scenario)
        self.simulator, options = (opened, options) if opened else open_simulator(self.scenario, options)
        self.options = options
        self.signals = choose_controllers(
            self.simulator.programs,
            str(scenario),
            min_green_s=options.min_green,
            chosen=options.signals,
            vary=options.vary,
            control="keep" if options.chooses_control else options.control,
            runs_free=options.runs_free,
        )
        others = [each for each in WITH_DETECTORS if options.chooses_control and each in self.simulator.controls]
        self.controls = other_controls(
            self.simulator.programs, self.signals, others, options.min_green, options.vary, options.runs_free
        )
        check_groups(self.signals, options.group, str(scenario), options.vary)
        self._limits = CycleLimits(options.min_cycle, options.max_cycle, options.cycle_step or 1)
        check_cycle_limits(self.signals, str(scenario), self._limits)
        self._today_s = kept_cycles_s(self.signals) if keeps_half_cycles else {}
        self.edit = None if options.edit_model is None else load_edit(options.edit_model)
        self.start = StartPlan(options.start, self.simulator, self.signals) if isinstance(options.start, Path) else None
        self._has_built = False
        self.edit_warnings: list[str] = []
        self.restrictions = read_pins(options, self.signals, str(scenario))
        tunable = [name for name, signal in self.signals.items() if not signal.left_alone_because]
        self.small = None if options.simulators == "large" else SmallScenario(self.simulator, options, tunable)

    @property
    def files(self) -> tuple[Path, ...]:
        """Return every input of the simulators, and the plan to start from."""
        small = self.small.given.files if self.small and self.small.given else ()
        return (*self.simulator.files, *small, *(self.start.files if self.start else ()))

    def with_free_cycles(self) -> "Setup":
        options = replace(self.options, vary=(*self.options.vary, "cycle"), simulators="large", small_scenario=None)
        return Setup(self.scenario, options, opened=self.simulator)

    @property
    def notes(self) -> list[str]:
        """Tell the user what is odd about the scenario, or is not followed."""
        of_signals = (note for signal in self.signals.values() for note in signal.notes)
        close = close_signal_notes(self.signals, self.options.control, self.options.group)
        return [*self.simulator.notes, *of_signals, *close]

    def warn(self, text: str) -> None:
        """Log a warning about an edit, unless it has been given already."""
        if text not in self.edit_warnings:
            self.edit_warnings.append(text)
            log_warning(text)

    def require_something_to_tune(self) -> None:
        check_something_varies(self.signals, str(self.scenario))
        if self.options.budget < 2 * (count := len(self.options.chosen_demands)) > 2:
            raise InputError(
                f"--budget {self.options.budget} leaves nothing to search with, since each plan runs on all "
                f"{count} demands. Give {2 * count} or more, and about {10 * count} for a good plan."
            )

    @property
    def has_rules(self) -> bool:
        options = self.options
        return bool(self.edit or options.group or options.min_cycle or options.max_cycle)

    def layout(self, network: Network, choices: Choices = TODAY) -> Layout:
        options, chosen = self.options, {name: choices.get(name, Choice()) for name in self.signals}
        return lay_out(
            {name: with_phasing(self.controls[name][each.control], each.phasing) for name, each in chosen.items()},
            network,
            str(self.scenario),
            vary=options.vary,
            named_groups=options.group,
            min_cycle_s=options.min_cycle,
            max_cycle_s=options.max_cycle,
            cycle_step_s=self._limits.step_s,
            today_s=self._today_s,
        )

    def problem(self, demands: Sequence[Traffic], choices: Choices = TODAY) -> SignalProblem:
        """Build the problem with its metamodel and its trust region, not yet edited."""
        return self.problem_of(
            self.layout(envelope(demands), choices), demands, None if choices else self._to_fit(demands)
        )

    def problem_of(self, layout: Layout, demands: Sequence[Traffic], first: Outcome | None = None) -> SignalProblem:
        options = self.options
        check_something_varies(layout.signals, str(self.scenario))
        radius = options.search_settings(learns=False).constants.initial_radius
        objective, limits = options.chosen_objective, options.chosen_limits
        model, max_delay_s = options.chosen_traffic_model, options.chosen_max_delay_s
        fill = partial(build_problem, layout, demands, model, objective, radius, limits, max_delay_s)
        return BuiltModel(fill, options, self.simulator, self.edit_warnings, first).edits_since_built.problem

    def settings(self, problem: SignalProblem, first: Measurement | None) -> Settings:
        has_parts = any(not part.comes_first for part in problem.parts)
        learns = has_parts and bool(first and first.movement_delays_s)
        objective = self.options.chosen_objective
        is_given = isinstance(objective, Own) and objective.measure.estimate is not None
        return self.options.search_settings(learns, is_given or edits_of(problem).replaces_the_estimate)

    def _to_fit(self, demands: Sequence[Traffic]) -> Outcome | None:
        """Give the first runs, if the search would fit each movement to them."""
        options, first = self.options, demands[0].first
        if not (first and first.movement_delays_s and options.chosen_traffic_model == "delay"):
            return None
        learns = options.method == "metamodel" and options.search_settings(learns=True).constants.learn_parts
        runs = (Observer(n, options.chosen_objective, place)(run) for place, (n, run) in enumerate(demands) if run)
        return together(list(runs)) if learns else None

    def subproblem(self, problem: SignalProblem, solver: Solver) -> tuple[Subproblem, bool]:
        """Edit the problem's model. Also say whether the existing plan meets what the user asked for."""
        options, signals, edits = self.options, problem.layout.tuned.values(), edits_of(problem)
        our_own = [(rule, rule.expr) for rule in (*problem.found_groups, *safety_rules_of(problem.model))]
        if self.edit:
            fit_first_run(Subproblem(problem, solver), edits.first_run)  # for an edit that reads today's figures
            edits.review(run_edit(edits.model, self.edit))
        if self.edit and options.chooses_phases and not self._has_built:
            self.restrictions = edits.keeping_phases(self.restrictions)
        self._has_built, rules = True, edits.apply_rules()
        subproblem, excused = Subproblem(problem, solver, rules.offsets), list(rules.shown.excused)
        needs_estimate = bool(problem.limits) or isinstance(options.chosen_objective, Own)
        if self.edit or (self.has_rules and problem.layout.responsive):
            fit_first_run(subproblem, edits.first_run if self.edit else None)
            require_feasible(rules.conflicts(subproblem), edits.warn)
            needs_estimate = options.method == "metamodel"
        if needs_estimate:
            require_estimate(subproblem, subproblem.complete(problem.existing).state)
        may_stay = not (any(map(self._breaks_an_option, signals)) or self._breaks_the_step(problem.layout))
        if self.has_rules and may_stay:  # our own rules are no reason to do worse than the existing plan
            excused += [rule for rule, relation in our_own if rule.expr is relation]
            is_itself = all(signal.durations_s == signal.existing_s for signal in signals)
            may_stay = is_itself and subproblem.existing_breaks_only(excused)
        return subproblem, may_stay

    def _breaks_an_option(self, signal: Controller) -> bool:
        """Say whether the existing program breaks --control fixed, or a --min-green above the default."""
        if self.options.control == "fixed" and signal.is_converted:
            return True
        is_short = any(signal.existing_s[n] < min(s, signal.min_green_s) for n, s in signal.least_green_s.items())
        return self.options.min_green > Options().min_green and (is_short or signal.raises_a_minimum)

    def _breaks_the_step(self, layout: Layout) -> bool:
        """Say whether a cycle that varies is no multiple of --cycle-step today. The scenario's default is no rule."""
        if any(
            signal.program.parameters.get(CYCLE_STEP) == str(self._limits.step_s) for signal in self.signals.values()
        ):
            return False
        step_s, stepped = self._limits.step_s, layout.cycle_ranges_s.keys() & layout.cycle_steps_s.keys()
        cycles_s = (controller_of(self.signals[name].program).cycle_s * layout.repeats(name) for name in stepped)
        return step_s > 1 and any(round(cycle_s, 3) % step_s for cycle_s in cycles_s)

    def check_start(self, subproblem: Subproblem, start: Candidate) -> None:
        """An edit's objective must have a value at the search's first feasible point."""
        if subproblem.known_feasible:
            require_objective(subproblem, start if start.feasible else subproblem.known_feasible, self.warn)
