"""What runs with some phases say about a signal with other phases."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.program import Phasing
from so_pyomo.formulation.traffic_models.delay.variance import variance_name
from so_pyomo.modelling.problem import Part, Rows
from so_pyomo.search.metamodels.warm_start import Lesson, TermKey, taught
from so_pyomo.traffic.measurement import green_name, max_out_name
from so_pyomo.traffic.network import Network, movement_name

Phasings = Mapping[str, Phasing]  # by signal. One that is missing has today's phases

# Judgements: what a run under another model counts for, if the signal had the same phases, and if it had others.
SAME_PHASES_TRUST, OTHER_PHASES_TRUST = 0.7, 0.2
_OF_THE_PHASES = ("split", "cycle")  # slopes around one program's own times
_OF_THE_MODEL = ("bottleneck",)  # each model ranks its own


class Experience(NamedTuple):
    phasings: Phasings
    lessons: Mapping[str, Lesson]  # by part


def with_experience(
    parts: Sequence[Part], signals: Mapping[str, Controller], network: Network, earlier: Sequence[Experience]
) -> list[Part]:
    signal_of = {movement_name(movement.id): movement.signal for movement in network.movements.values()}
    signal_of |= {variance_name(road): movement.signal for (road, _), movement in network.movements.items()}
    for name, signal in signals.items():
        phases = range(len(signal.program.phases))
        signal_of |= {of_phase(name, phase): name for phase in phases for of_phase in (green_name, max_out_name)}

    def rows(part: Part, experience: Experience) -> Rows:
        name = signal_of.get(part.name)
        is_same = name is None or experience.phasings.get(name) == signals[name].program.phasing
        trust = SAME_PHASES_TRUST if is_same else OTHER_PHASES_TRUST
        return experience.lessons[part.name].rows_for(part, trust, partial(_carries_over, is_same))

    return [taught(part, (rows(part, each) for each in earlier if part.name in each.lessons)) for part in parts]


def _carries_over(same_phases: bool, key: TermKey) -> bool:
    family, index = key
    if family != "delay_weight" or not isinstance(index, tuple):
        return True
    return not index[-1].startswith(_OF_THE_MODEL if same_phases else _OF_THE_MODEL + _OF_THE_PHASES)
