"""A plan against the existing one under the user's options, for a search and for `evaluate` alike."""

from collections.abc import Sequence

import pandas as pd

from so_pyomo.control.program import GUESSED
from so_pyomo.results.comparison import Comparison, compare
from so_pyomo.results.evidence import Checks
from so_pyomo.results.incidents import Rise
from so_pyomo.results.safety import SafetyCheck
from so_pyomo.results.starvation import starvation_text, starved_movements
from so_pyomo.simulators.interface import TrafficSimulator
from so_pyomo.workflow.choices.options import Options


def compared(
    simulator: TrafficSimulator,
    options: Options,
    checks: Checks,
    safety: SafetyCheck,
    risen: Sequence[Rise],
    limits: pd.DataFrame,
    counts: pd.DataFrame,
    existing_breaks_a_rule: bool = False,
) -> Comparison:
    starved = starved_movements(options.chosen_max_delay_s, checks)
    return compare(
        options.chosen_objective,
        checks,
        safe=not safety.failures,
        rises=[rise.kind for rise in risen if rise.is_grave],
        limits=limits,
        starves=starvation_text(starved, options.chosen_max_delay_s, simulator.geometry() if starved else None),
        counts=counts,
        guessed=[name for name, program in simulator.programs.items() if program.is_on(GUESSED)],
        existing_breaks_a_rule=existing_breaks_a_rule,
    )
