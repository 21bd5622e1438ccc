"""How long detectors hold each green, and how often to its maximum. Runs correct both, phase by phase.

A green needs the time to clear its queue, and then lasts until a gap comes. How well the detectors see that is not
known, so the need comes in several sizes, each held smoothly between the limits, and the runs choose the mix.
"""

import math
from typing import NamedTuple

import pyomo.environ as pyo

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.times import ExpectedGreen, Extension, Times
from so_pyomo.control.program import GREEN
from so_pyomo.modelling.components import Expressions, shared
from so_pyomo.modelling.problem import Component, Part, Term, Value
from so_pyomo.traffic.measurement import green_name, max_out_name
from so_pyomo.traffic.network import Network

START_UP_S = 2.0  # the Highway Capacity Manual's start-up lost time
# The rest are judgements, checked against plain SUMO's greens.
NEEDS = {"need_50": (0.5, 0.2), "need_100": (1.0, 0.5), "need_200": (2.0, 0.1)}  # its size, and its prior weight
SHARED_LANE_TRUST = 0.3  # SUMO often ignores the detector of a lane that also has a permissive turn
SCATTER = 0.2  # of the need, from cycle to cycle
MOST_FLOW_RATIO, MOST_FLOW_PER_S, MOST_LOAD = 0.7, 0.7, 0.8
GREEN_NOISE_S, MAX_OUT_NOISE = 0.3, 0.05


class Extended(NamedTuple):
    usual: ExpectedGreen
    spare_s: Value  # what it could get on top, in a cycle that needs it


class PhaseFlows(NamedTuple):
    flow_ratio: float  # of the busiest lane
    flow_per_s: float  # over all its lanes
    trust: float  # in its detectors, before any run


class GreenModel:
    def __init__(self, block: Component, network: Network) -> None:
        self.block, self.network, self.parts = block, network, list[Part]()
        self.max_out: dict[tuple[str, int], Value] = {}

    def of_signal(self, signal: Controller, times: Times) -> dict[int, Extended]:
        """The cycle and the greens depend on each other. One round from Webster's cycle is close enough."""
        extensions = signal.extensions(times)
        demands = {phase: self._demand(signal, phase) for phase in extensions}
        if not extensions:
            return {}
        load = min(sum(demand.flow_ratio for demand in demands.values()) / len(signal.rings), MOST_LOAD)
        lost_s = sum(step.seconds for step in signal.rings[0] if step.phase not in extensions)
        webster_s = min((1.5 * lost_s + 5) / (1 - load), 120.0)
        first_s = {phase: _need_s(each, demands[phase], webster_s) for phase, each in extensions.items()}
        scatters_s = {phase: 1 + SCATTER * pyo.value(need_s) for phase, need_s in first_s.items()}
        in_ring = {step.phase: extensions[step.phase] for step in signal.rings[0] if step.phase in extensions}
        free_s = lost_s + sum(each.min_s + _held(first_s[p], each, scatters_s[p]) for p, each in in_ring.items())
        freedom, extended = signal.freedom(times), {}
        cycle_s = shared(self.block, ("first_cycle", signal.id), freedom * free_s + (1 - freedom) * times.cycle_s)
        for phase, each in extensions.items():
            need_s = shared(self.block, ("needed_green", signal.id, phase), _need_s(each, demands[phase], cycle_s))
            served = 1.0
            if each.needs_a_call:  # by the chance that somebody arrives in a cycle
                exponent = -(demands[phase].flow_per_s + each.calls_per_s) * cycle_s
                served = shared(self.block, ("served", signal.id, phase), 1 - pyo.exp(exponent))
            walks = (1 - pyo.exp(-each.calls_per_s * cycle_s)) / served if each.calls_per_s else None
            mean_s, spare_s = self._add(signal.id, phase, each, need_s, scatters_s[phase], demands[phase].trust, walks)
            extended[phase] = Extended(ExpectedGreen(mean_s, served), spare_s + (1 - served) * mean_s)
        return extended

    def _add(
        self, name: str, phase: int, limits: Extension, need_s: Value, scatter_s: float, trust: float, walks: Value
    ) -> tuple[Value, Value]:
        """Return the mean green, and the time that it could get on top. `walks` is the share of greens with a walk."""
        block, min_s = self._block_with_families(), limits.min_s
        extra_s = {form: _held(size * need_s, limits, size * scatter_s) for form, (size, _) in NEEDS.items()}
        if walks is not None:
            walking, min_s = limits._replace(min_s=limits.walk_s), min_s + walks * (limits.walk_s - min_s)
            for form, (size, _) in NEEDS.items():
                extra_s[form] = (1 - walks) * extra_s[form] + walks * _held(size * need_s, walking, size * scatter_s)
        extra_s["whole_range"] = limits.max_s - min_s
        priors = {form: (prior * trust, 0.4, 0.0) for form, (_, prior) in NEEDS.items()}
        priors["whole_range"] = (0.0, 0.15, 0.0)
        terms = [self._term(name, phase, form, extra_s[form], priors[form]) for form in extra_s]
        block.usual_green[name, phase] = min_s + sum(term.weight * term.expression for term in terms)
        seen = [term._replace(expression=limits.applies * term.expression) for term in terms]
        rest = limits.applies * min_s + (1 - limits.applies) * limits.max_s
        seen.append(self._term(name, phase, "minimum", rest, (1.0, 1e-3, 0.0)))
        if not isinstance(limits.applies, float):
            seen.append(self._term(name, phase, "while_held", 1 - limits.applies, (0.0, 20.0, -math.inf)))
        self.parts.append(Part(green_name(name, phase), seen, GREEN_NOISE_S, math.inf, comes_first=True))

        ends = [
            self._term(name, phase, f"max_out_{form}", _beyond(size * need_s, limits, size * scatter_s), priors[form])
            for form, (size, _) in NEEDS.items()
        ]
        block.max_out[name, phase] = limits.applies * sum(term.weight * term.expression for term in ends)
        self.max_out[name, phase] = block.max_out[name, phase]
        ends = [term._replace(expression=limits.applies * term.expression) for term in ends]
        self.parts.append(Part(max_out_name(name, phase), ends, MAX_OUT_NOISE, math.inf, comes_first=True))
        responds = pyo.tanh(1.5 * sum(term.weight for term in terms))
        mean_s = block.usual_green[name, phase]
        return mean_s, limits.applies * responds * _softly_positive(limits.max_s - mean_s, 1.0)

    def _term(self, name: str, phase: int, form: str, value: Value, prior: tuple[float, float, float]) -> Term:
        self.block.green_weight[name, phase, form] = prior[0]
        return Term(shared(self.block, (form, name, phase), value), self.block.green_weight[name, phase, form], *prior)

    def _block_with_families(self) -> Component:
        if not self.parts:
            doc = "The mix of a phase's needs, fitted to its simulated greens and max-outs [-]"
            self.block.green_weight = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals, doc=doc)
            doc = "The mean green that detectors give: the minimum, and the part of the need that fits above it [s]"
            self.block.usual_green = Expressions(pyo.Any, initialize={}, doc=doc)
            doc = "The share of the greens that run to their maximum or their force-off [-]"
            self.block.max_out = Expressions(pyo.Any, initialize={}, doc=doc)
        return self.block

    def _demand(self, signal: Controller, phase: int) -> PhaseFlows:
        state, network, flows, mixed = signal.program.phases[phase].state, self.network, dict[str, float](), set[str]()
        for movement in network.movements_at.get(signal.id, ()):
            for lane, flow in movement.lane_flows_veh_h.items():
                if state[movement.link_index] == "G" or (state[movement.link_index] in GREEN and "G" not in state):
                    flows[lane] = flows.get(lane, 0.0) + flow
                else:
                    mixed.add(lane)
        ratio = max((flow / network.lane[lane].saturation_veh_h for lane, flow in flows.items()), default=0.0)
        trust = 1 - (1 - SHARED_LANE_TRUST) * sum(flows.get(lane, 0.0) for lane in mixed) / (sum(flows.values()) or 1)
        flow_per_s = min(max(sum(flows.values()) / 3600, 1e-3), MOST_FLOW_PER_S)
        return PhaseFlows(min(ratio, MOST_FLOW_RATIO), flow_per_s, trust)


def _need_s(limits: Extension, demand: PhaseFlows, cycle_s: Value) -> Value:
    """Return the time to serve a cycle's arrivals, and the wait for a gap in Poisson traffic."""
    rate = demand.flow_per_s
    return START_UP_S + demand.flow_ratio * cycle_s + (pyo.exp(rate * limits.gap_s) - 1) / rate - limits.gap_s / 2


def _held(need_s: Value, limits: Extension, scatter_s: float) -> Value:
    """Return the part of the need that lies between the limits, if it scatters as the logistic distribution does."""
    return _softly_positive(need_s - limits.min_s, scatter_s) - _softly_positive(need_s - limits.max_s, scatter_s)


def _beyond(need_s: Value, limits: Extension, scatter_s: float) -> Value:
    """Return the chance that the need passes the maximum."""
    return (1 + pyo.tanh((need_s - limits.max_s) / (2 * scatter_s))) / 2


def _softly_positive(value: Value, width: float) -> Value:
    return width * pyo.log(1 + pyo.exp(value / width))
