"""The terms of a movement's delay, as Pyomo expressions of the timings."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import accumulate

import pyomo.environ as pyo

from so_pyomo.control.controllers.settings import FAMILIES
from so_pyomo.control.layout import Layout
from so_pyomo.control.program import GREEN
from so_pyomo.formulation.traffic_models.delay import waves
from so_pyomo.formulation.traffic_models.estimates import Weights
from so_pyomo.formulation.traffic_models.lights import Lights, Ring, red_phases
from so_pyomo.modelling.components import shared
from so_pyomo.modelling.problem import Value
from so_pyomo.traffic.capacity import discharge_rate, lane_capacity_veh_h
from so_pyomo.traffic.network import Movement, MovementId, Network, Platoon

# Typical values, by judgement. The fit corrects the weight of each term that they enter.
STOP_LOSS_S = 6.0  # braking and speeding up again
START_UP_S = 2.0  # a platoon that starts from rest is this much later than free flow
CRUISE_SHARE = 0.93  # of the speed limit
GAP_S = 4.5  # that a yielding driver needs
DISPERSION = 1 / 8  # the SD of a platoon's travel time, as a share of it
SPACING_M = 7.5  # of cars in a queue
MOST_FLOW_RATIO = 0.7
LEAST_PLATOON_SHARE = 0.04
# The share of the nominal capacity, and the variance of arrivals as a share of Poisson's. Neither is known, so the
# overflow term comes in several forms and the runs choose the mix. `jam` is the queue that no regularity avoids.
OVERFLOWS = {
    "jam": (1.0, 0.1),
    "overflow": (1.0, 1.0),
    "overflow_80": (0.8, 1.0),
    "overflow_60": (0.6, 1.0),
    "overflow_40": (0.4, 1.0),
}


def overflow_delay_s(saturation: Value, flow_veh_h: float, period_h: float, variance: float) -> Value:
    """Return the Highway Capacity Manual's incremental delay d2, which is smooth through saturation."""
    excess = saturation - 1
    return 900 * period_h * (excess + pyo.sqrt(excess**2 + 4 * variance * saturation**2 / (flow_veh_h * period_h)))


def timed_movements(layout: Layout, network: Network) -> list[Movement]:
    """Rail crossings and signals that are switched off have no cycle to model."""
    return [movement for movement in network.movements.values() if layout.signals[movement.signal].cycle_s]


class TermBuilder:
    """Build the terms of a delay. Each shared piece is built once, so that the solver also evaluates it once."""

    def __init__(self, block: pyo.Block, layout: Layout, network: Network, lights: Lights, weights: Weights) -> None:
        self.block, self.layout, self.network, self.lights, self.weights = block, layout, network, lights, weights
        timed = timed_movements(layout, network)
        self.usual = {movement.id: lights.usual(movement.signal, movement.link_index) for movement in timed}
        self.rates = {movement.id: self._rates(movement, movement.link_index) for movement in timed}
        self.platoons: dict[MovementId, list[Platoon]] = defaultdict(list)
        self._leaving: dict[MovementId, list[Platoon]] = defaultdict(list)
        for platoon in network.platoons:
            source, target = network.movements[platoon.source], network.movements[platoon.target]
            strong = platoon.flow_veh_h >= LEAST_PLATOON_SHARE * target.flow_veh_h
            if strong and layout.in_step(source.signal, target.signal) and not all(self.rates[source.id]):
                self.platoons[platoon.target].append(platoon)
                self._leaving[platoon.source].append(platoon)
        self._starts, self._reds = cache(self._starts_of), cache(self._reds_of)
        self._departures = cache(self._departures_of)

    def terms(self, movement: Movement) -> dict[str, Value]:
        signal, stops = self.layout.signals[movement.signal], self._stops(movement)
        planned, usual = self.lights.planned(signal.id, movement.link_index), self.usual[movement.id]
        terms: dict[str, Value] = {"constant": 1.0}
        if stops:
            terms["red"] = self._red_wait_s(movement, self.lights.usual)
        rates = zip(self.rates[movement.id], usual.shares, strict=True)
        if permissive := [(rate, share) for rate, share in rates if 0 < rate < 1]:
            terms["yield"] = sum(GAP_S * (1 / rate - 1) * share for rate, share in permissive)
        for name in OVERFLOWS:
            flows = movement.lane_flows_veh_h.items()
            terms[name] = sum(flow / movement.flow_veh_h * self._overflow(lane, name) for lane, flow in flows)
        terms |= self.platoon_terms(movement) | self._held(movement)
        if stops and usual is not planned:  # only the runs can say what long greens and short ones cost
            terms["red_at_max"] = self._red_wait_s(movement, self.lights.planned) - terms["red"]
            terms |= self._cut_short(movement)
        model = self.block.model()
        cycle_s = model.cycle[signal.id] if signal.id in self.layout.cycle_ranges_s else None
        splits = {phase: model.split[signal.id, phase] for phase in signal.shortest_s}
        return terms | signal.slopes(cycle_s, splits) | self._settings(movement)

    def platoon_terms(self, movement: Movement) -> dict[str, Value]:
        if not (self.platoons[movement.id] and self._stops(movement)):
            return {}
        reds, cycle_s = self._reds(movement.id), self.usual[movement.id].length_s
        waits = self._shared(("waits", *movement.id), waves.waits(reds, cycle_s, STOP_LOSS_S))
        arrivals = self._shared(("arrivals", *movement.id), self._arrivals(movement))
        return dict(zip(("platoon", "platoon_lag"), waves.meeting(arrivals, waits), strict=True))

    def stopped_share(self, movement: Movement) -> Value:
        """Return the share of vehicles that come during the red or its queue, with the platoons' timing."""
        reds = self._reds(movement.id) if self._stops(movement) else []
        share = sum(red.length for red in reds) / (1 - self._flow_ratio(movement))
        if reds and self.platoons[movement.id]:
            arrivals = self._shared(("arrivals", *movement.id), self._arrivals(movement))
            share += waves.meeting(arrivals, waves.waits(reds, 0.0, 1.0))[0]
        return share

    def _held(self, movement: Movement) -> dict[str, Value]:
        """Whoever must wait at a close signal fills the road between, and holds up the rest of this green."""
        close, cycle_s = self.layout.signals[movement.signal].program.close_to, self.usual[movement.id].length_s
        shares = []
        for platoon in self._leaving[movement.id]:
            if (target := self.network.movements[platoon.target]).signal in close and self._stops(target):
                reds = self._reds(target.id)
                bunched = waves.meeting(self._arriving(platoon), waves.waits(reds, 0.0, 1.0))[0]
                stopped_veh_h = platoon.flow_veh_h * sum(red.length for red in reds) + target.flow_veh_h * bunched
                shares.append(stopped_veh_h / movement.flow_veh_h)
                if any(0 < rate < 1 for rate in self.rates[target.id]):
                    shares.append(self._overflows(platoon, cycle_s) / 2)
        return {"held": cycle_s * sum(shares)} if shares else {}

    def _overflows(self, platoon: Platoon, cycle_s: Value) -> Value:
        """Return the chance that a cycle brings more of a turn than its lanes hold, from Poisson's mean and SD."""
        lanes = self.network.movements[platoon.target].lane_flows_veh_h
        room = sum(math.ceil(self.network.lane[lane].length_m / SPACING_M) for lane in lanes)
        excess = platoon.flow_veh_h * cycle_s / 3600 - room - 0.5
        return (1 + pyo.tanh(0.8 * excess / math.sqrt(room))) / 2

    def _cut_short(self, movement: Movement) -> dict[str, Value]:
        """Give the terms for a green that ends before its queue does, at its maximum or for want of a call."""
        terms, period_h, network = {"overflow_usual": 0.0}, self.network.period_min / 60, self.network
        for lane, flow in movement.lane_flows_veh_h.items():
            saturation = network.flow_veh_h[lane] / lane_capacity_veh_h(network, self.lights.as_usual, lane)
            saturation = shared(self.block, ("usual_saturation", lane), saturation)
            delay_s = overflow_delay_s(saturation, network.flow_veh_h[lane], period_h, 1.0)
            delay_s = shared(self.block, ("overflow_usual", lane), delay_s)
            terms["overflow_usual"] += flow / movement.flow_veh_h * delay_s
        max_outs = self.lights.greens.max_out
        if own := [max_outs[key] for phase in self._serving(movement) if (key := (movement.signal, phase)) in max_outs]:
            terms["max_out"] = sum(own) / len(own) * self.usual[movement.id].length_s
        return terms

    def _settings(self, movement: Movement) -> dict[str, Value]:
        """Give a slope in each detector setting and a bowl around its typical value, for what theory cannot say."""
        signal, values = self.layout.signals[movement.signal], self.lights[movement.signal].times.settings
        terms = {}
        own_phases = [None, *(n for n in self._serving(movement) if (signal.id, n) in self.lights.greens.max_out)]
        for each in (each for each in signal.settings if each.varies and each.phase in own_phases):
            family, name = FAMILIES[each.name], each.key.replace(":", "_")
            value, typical = values[each.key], family.typical or each.value
            ratio = value if family.is_choice else pyo.log((value + 1) / (typical + 1))
            terms[f"setting_{name}"] = ratio = shared(self.block, ("setting", signal.id, name), ratio)
            if family.pull_s:
                terms[f"unusual_{name}"] = family.pull_s * ratio**2
        return terms

    def _serving(self, movement: Movement) -> list[int]:
        phases = self.layout.signals[movement.signal].program.phases
        return [index for index, phase in enumerate(phases) if phase.state[movement.link_index] in GREEN]

    def _overflow(self, lane: str, name: str) -> Value:
        (share, variance), flow, period_h = OVERFLOWS[name], self.network.flow_veh_h[lane], self.network.period_min / 60
        delay_s = overflow_delay_s(self.block.saturation[lane] / share, flow, period_h, variance)
        return shared(self.block, (name, lane), delay_s)

    def _starts_of(self, name: str, ring: int) -> list[list[waves.Phasor]]:
        """Return the harmonics of the time at which each step starts."""
        cycle, offset_s = self.lights[name].usual[ring], self.layout.signals[name].offset_s
        offset = self.block.model().offset_share[name] if name in self.layout.tuned else offset_s / cycle.length_s
        times = enumerate(accumulate(cycle.shares[:-1], initial=offset + cycle.start))
        return [self._shared(("phase_start", name, ring, step), waves.phasors_at(time)) for step, time in times]

    def _departures_of(self, movement: MovementId) -> list[waves.Phasor]:
        flow_ratio = self._flow_ratio(self.network.movements[movement])
        return self._shared(("departures", *movement), waves.departures(self._reds(movement), flow_ratio))

    def _shared(self, key: tuple[str | int, ...], series: list[waves.Phasor]) -> list[waves.Phasor]:
        return [
            waves.Phasor(shared(self.block, (*key, f"re{k}"), z.real), shared(self.block, (*key, f"im{k}"), z.imag))
            for k, z in zip(waves.HARMONICS, series, strict=True)
        ]

    def _rates(self, movement: Movement, link: int) -> tuple[float, ...]:
        states = self.lights.usual(movement.signal, link).states
        return tuple(discharge_rate(self.network, movement.signal, state, link, movement.id[0]) for state in states)

    def _stopped(self, movement: Movement, link: int) -> tuple[bool, ...]:
        return tuple(not rate for rate in self._rates(movement, link))

    def _stops(self, movement: Movement) -> bool:
        return any(red_phases(self._stopped(movement, movement.link_index)))

    def _reds_of(self, key: MovementId) -> list[waves.Red]:
        movement, shares = self.network.movements[key], self.usual[key].shares
        starts = self._starts(movement.signal, self.lights.ring_of(movement.signal, movement.link_index))
        return [
            waves.Red(sum(shares[phase] for phase in red), starts[red[0]], starts[(red[-1] + 1) % len(starts)])
            for red in red_phases([not rate for rate in self.rates[movement.id]])
        ]

    def _red_wait_s(self, movement: Movement, ring_of: Callable[[str, int], Ring]) -> Value:
        """Return Webster's uniform delay, and the loss of those who stop. A bus lane may have lights of its own."""
        weights: dict[tuple[int, tuple[bool, ...]], float] = defaultdict(float)
        rings = {}
        for link, weight in self.weights[movement.id].items():
            key = self.lights.ring_of(movement.signal, link), self._stopped(movement, link)
            weights[key], rings[key] = weights[key] + weight, ring_of(movement.signal, link)
        scale, wait_s = 1 / (1 - self._flow_ratio(movement)) / sum(weights.values()), 0.0
        for key, ring in rings.items():
            for length in (sum(ring.shares[step] for step in red) for red in red_phases(key[1])):
                wait_s += scale * weights[key] * length * (ring.length_s * length / 2 + STOP_LOSS_S)
        return wait_s

    def _flow_ratio(self, movement: Movement) -> float:
        """Return flow over saturation flow, on the lanes that the movement uses."""
        ratios = (
            flow * self.network.flow_veh_h[lane] / self.network.lane[lane].saturation_veh_h
            for lane, flow in movement.lane_flows_veh_h.items()
        )
        return min(sum(ratios) / movement.flow_veh_h, MOST_FLOW_RATIO)

    def _arrivals(self, movement: Movement) -> list[waves.Phasor]:
        arriving = zip(*map(self._arriving, self.platoons[movement.id]), strict=True)
        return [sum(same_harmonic, waves.Phasor()) for same_harmonic in arriving]

    def _arriving(self, platoon: Platoon) -> list[waves.Phasor]:
        """Return a platoon where it arrives, as a share of all the traffic there."""
        source, target = self.network.movements[platoon.source].signal, self.network.movements[platoon.target]
        cycle, travel_s = self.lights[target.signal].times.cycle_s, platoon.travel_s / CRUISE_SHARE
        in_step = (1 - self.lights[source].freedom) * (1 - self.lights[target.signal].freedom)
        share = in_step * platoon.flow_veh_h / target.flow_veh_h
        ratio = self.layout.cycle_ratio(source, target.signal)
        if ratio * self.layout.signals[source].cycle_s != self.layout.signals[target.signal].cycle_s:
            # 1 in every plan that the search proposes; 0 in the existing one, where the two drift apart.
            share *= pyo.exp(-((cycle - ratio * self.lights[source].times.cycle_s) ** 2))
        leaving = waves.over_cycle(self._departures(platoon.source), ratio)
        arriving = waves.travelled(leaving, travel_s + START_UP_S, 1 + DISPERSION * travel_s, cycle)
        return [phasor.scaled(share) for phasor in arriving]
