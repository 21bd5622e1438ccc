"""`--control best`: which kinds of control each signal may have, and which of them the runs favour."""

from collections import defaultdict
from collections.abc import Sequence

from so_pyomo.control.choices import Choice, Controls, in_order_of_promise
from so_pyomo.errors import InputError
from so_pyomo.formulation.rules.shown_rules import CannotPromise
from so_pyomo.formulation.traffic_models.estimates import turn_weights
from so_pyomo.search.history import History
from so_pyomo.search.structure import Structure
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic, envelope, of_demand
from so_pyomo.traffic.network import movement_name
from so_pyomo.workflow.setup import Setup

BEST_RUNS = 2  # a judgement: a structure is judged at a signal by this many of its runs, since the others explore
LEAST_GAIN = 0.03  # of a signal's delay, for it to change its control again


def allowed_controls(setup: Setup, solver: Solver, demands: Sequence[Traffic]) -> Controls:
    """Leave out each control under which a signal could not keep the user's rules."""
    tuned = setup.layout(envelope(demands)).tuned
    allowed = {name: dict(own) if name in tuned else {"": own[""]} for name, own in setup.controls.items()}
    others = dict.fromkeys(control for own in allowed.values() for control in own if control)
    for control in others if setup.has_rules else ():
        while choices := {name: Choice(control=control) for name, own in allowed.items() if control in own}:
            try:
                setup.subproblem(setup.problem(demands, choices), solver)
                break
            except InputError as error:
                blamed = error.signals & choices.keys() if isinstance(error, CannotPromise) else set()
                if not blamed:
                    setup.warn(f"No signal was given {control} control. {error}")
                for name in blamed or choices:
                    del allowed[name][control]
    return allowed


class ControlRanking:
    """The model sees what detectors gain, but little of how two logics differ. So the runs decide between those."""

    def __init__(self, controls: Controls, demands: Sequence[Traffic], by_people: bool, history: History) -> None:
        self._controls, self._history = controls, history
        self._shares: dict[str, dict[str, float]] = defaultdict(dict)  # by signal and part
        for place, (network, _) in enumerate(demands):
            weights = turn_weights(network, by_people)
            for key, movement in network.movements.items():
                self._shares[movement.signal][of_demand(movement_name(key), place)] = sum(weights[key].values())

    def untried(self, signal: str, tried: Sequence[Structure]) -> list[str]:
        """List the controls with detectors that the signal has not had. Today's counts only once it has been tuned."""
        if len(self._controls[signal]) == 1:
            return []
        had = {each.choices.get(signal, Choice()).control for each in tried if len(self._history.runs_in(each)) > 1}
        return [name for name in in_order_of_promise(self._controls[signal]) if name not in had]

    def best(self, signal: str, now: Choice, tried: Sequence[Structure]) -> str:
        """Give the control that did best at the signal, with the phases that it has now."""
        delays: dict[str, list[float]] = {}
        for structure in tried:
            if (choice := structure.choices.get(signal, Choice())).phasing == now.phasing:
                delays.setdefault(choice.control, []).extend(self._delays(signal, structure))
        scores = {
            control: sum(best) / len(best) * (1 - LEAST_GAIN * (control == now.control))
            for control, own in delays.items()
            if (best := sorted(own)[:BEST_RUNS])
        }
        return min(scores, key=scores.__getitem__, default=now.control)

    def _delays(self, signal: str, structure: Structure) -> list[float]:
        """Give the delay at a signal in each of a structure's runs."""
        shares, outcomes = self._shares[signal], (run.outcome for run in self._history.runs_in(structure))
        return [sum(share * each.parts.get(name, 0.0) for name, share in shares.items()) for each in outcomes]
