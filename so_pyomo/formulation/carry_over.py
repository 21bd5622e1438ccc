"""What runs with some phases and controls say about a signal with others."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.program import Kind, Phasing
from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.traffic_models.delay.variance import variance_name
from so_pyomo.modelling.problem import Part, Rows
from so_pyomo.search.metamodels.warm_start import Observations, TermKey
from so_pyomo.traffic.demand import of_demand, whatever_the_demand
from so_pyomo.traffic.measurement import green_name, max_out_name
from so_pyomo.traffic.network import Network, movement_name

# Judgements: what a run under another model counts for, if the signal had the same phases and control, or else.
SAME_PHASES_TRUST, OTHER_PHASES_TRUST = 0.7, 0.2
_OF_THE_PHASES = ("split", "cycle")  # slopes around one program's own times
_OF_THE_MODEL = ("bottleneck",)  # each model ranks its own


class Observed(NamedTuple):
    """This holds what the runs with one choice of phases and controls showed."""

    signals: Mapping[str, Controller]
    parts: Mapping[str, Observations]

    def of_demand(self, place: int) -> "Observed":
        """Keep one demand's parts, under the names that they have in a model of that demand alone."""
        if not place:
            return self
        names = {name: whatever_the_demand(name) for name in self.parts}
        return self._replace(parts={bare: self.parts[n] for n, bare in names.items() if n == of_demand(bare, place)})


def transferred_rows(problem: SignalProblem, network: Network, earlier: Sequence[Observed]) -> dict[str, Rows]:
    """Give the runs of other structures as rows for the fit of each of the problem's parts."""
    signals = problem.layout.signals
    signal_of = {movement_name(movement.id): movement.signal for movement in network.movements.values()}
    signal_of |= {variance_name(road): movement.signal for (road, _), movement in network.movements.items()}
    for name, signal in signals.items():
        phases = range(len(signal.program.phases))
        signal_of |= {of_phase(name, phase): name for phase in phases for of_phase in (green_name, max_out_name)}

    def rows(part: Part, observed: Observed) -> Rows:
        name = signal_of.get(whatever_the_demand(part.name))
        is_same = name is None or _structure_of(observed.signals[name]) == _structure_of(signals[name])
        trust = SAME_PHASES_TRUST if is_same else OTHER_PHASES_TRUST
        return observed.parts[part.name].rows_for(part, trust, partial(_carries_over, is_same))

    found = {part.name: [rows(part, each) for each in earlier if part.name in each.parts] for part in problem.parts}
    return {name: Rows(*map(np.concatenate, zip(*own, strict=True))) for name, own in found.items() if own}


def _structure_of(signal: Controller) -> tuple[Phasing | None, Kind]:
    return signal.program.phasing, signal.kind


def _carries_over(same_phases: bool, key: TermKey) -> bool:
    family, index = key
    if family != "delay_weight" or not isinstance(index, tuple):
        return True
    return not index[-1].startswith(_OF_THE_MODEL if same_phases else _OF_THE_MODEL + _OF_THE_PHASES)
