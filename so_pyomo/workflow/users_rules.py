"""Whether the existing plan breaks a rule that the user set, which is the one excuse for a plan that costs time."""

from so_pyomo.control.kinds import controller_of
from so_pyomo.control.layout import Layout
from so_pyomo.search.subproblem import Subproblem
from so_pyomo.workflow.options import Options
from so_pyomo.workflow.phase_search import PhaseSearch
from so_pyomo.workflow.setup import Setup
from so_pyomo.workflow.signal_search import SignalSearch


def existing_breaks_a_rule(setup: Setup, search: SignalSearch) -> bool:
    """The search also sets the existing plan aside for a random start, for added detectors and for our own rules.

    None of those is a rule of the user's. Limits on what is simulated are judged apart, from the runs.
    """
    if search.baseline.may_be_answer:
        return False
    if _breaks_an_option(setup, search.layout):
        return True
    loop = search.choices[0].loop if isinstance(search, PhaseSearch) else search.loop
    return setup.edit is not None and _breaks_the_edit(loop.proposer.subproblem, search.layout)


def _breaks_an_option(setup: Setup, layout: Layout) -> bool:
    options, programs = setup.options, setup.simulator.programs
    cycles_s = {name: round(controller_of(program).cycle_s, 3) for name, program in programs.items()}
    for name, signal in layout.tuned.items():
        program, cycle_s = programs[name], cycles_s[name]
        if not (options.min_cycle or cycle_s) <= cycle_s <= (options.max_cycle or cycle_s):
            return True
        if options.chosen_control == "fixed" and signal.is_converted:
            return True
        for index, shortest_s in signal.shortest_s.items() if options.min_green > Options().min_green else ():
            phase = program.phases[index]
            green_s = (program.kind.has_detectors and phase.min_duration_s) or phase.duration_s
            if green_s < min(options.min_green, shortest_s):
                return True
    return any(len({cycles_s[name] for name in group}) > 1 for group in options.group)


def _breaks_the_edit(subproblem: Subproblem, layout: Layout) -> bool:
    """A built-in minimum green that the existing plan falls short of is set aside, since it is not the edit's."""
    minimums = subproblem.problem.model.component("minimum_green") or {}
    short = [
        minimums[name, phase]
        for name, signal in layout.tuned.items()
        for phase, shortest_s in signal.shortest_s.items()
        if signal.existing_s[phase] < shortest_s and (name, phase) in minimums and minimums[name, phase].active
    ]
    for rule in short:
        rule.deactivate()
    try:
        return not subproblem.excuses_existing()
    finally:
        for rule in short:
            rule.activate()
