"""The terms of a movement's delay, as Pyomo expressions of the timings."""

from collections import defaultdict
from itertools import accumulate

import pyomo.environ as pyo

from so_pyomo.control.controller import Controller
from so_pyomo.control.layout import Layout
from so_pyomo.formulation.delay import waves
from so_pyomo.formulation.estimates import Weights
from so_pyomo.formulation.lights import Cycle, planned_cycle, red_phases, usual_cycle
from so_pyomo.search.components import shared
from so_pyomo.search.problem import Value
from so_pyomo.traffic.capacity import discharge_rate
from so_pyomo.traffic.network import Movement, MovementId, Network, Platoon

# Typical values, by judgement. The fit corrects the weight of each term that they enter.
STOP_LOSS_S = 6.0  # braking and speeding up again
START_UP_S = 2.0  # a platoon that starts from rest is this much later than free flow
CRUISE_SHARE = 0.93  # of the speed limit
GAP_S = 4.5  # that a yielding driver needs
DISPERSION = 1 / 8  # the SD of a platoon's travel time, as a share of it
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
    """The Highway Capacity Manual's incremental delay d2, which is smooth through saturation."""
    excess = saturation - 1
    return 900 * period_h * (excess + pyo.sqrt(excess**2 + 4 * variance * saturation**2 / (flow_veh_h * period_h)))


def timed_movements(layout: Layout, network: Network) -> list[Movement]:
    """Rail crossings and signals that are switched off have no cycle to model."""
    return [movement for movement in network.movements.values() if layout.signals[movement.signal].cycle_s]


class TermBuilder:
    """Builds each shared piece once, so that the solver also evaluates it once."""

    def __init__(self, model: pyo.ConcreteModel, layout: Layout, network: Network, weights: Weights) -> None:
        self.model, self.layout, self.network, self.weights = model, layout, network, weights
        timed = timed_movements(layout, network)
        signals = {movement.signal: layout.signals[movement.signal] for movement in timed}
        self.planned = {name: planned_cycle(model, signal) for name, signal in signals.items()}
        self.usual = {
            name: usual_cycle(model, signal, network) or self.planned[name] for name, signal in signals.items()
        }
        self.starts = {name: self._starts(name) for name in signals}
        self.rates = {movement.id: self._rates(movement, movement.link_index) for movement in timed}
        self.platoons: dict[MovementId, list[Platoon]] = defaultdict(list)
        for platoon in network.platoons:
            source, target = network.movements[platoon.source], network.movements[platoon.target]
            strong = platoon.flow_veh_h >= LEAST_PLATOON_SHARE * target.flow_veh_h
            if strong and layout.in_step(source.signal, target.signal) and not all(self.rates[source.id]):
                self.platoons[platoon.target].append(platoon)
        self.reds = {movement.id: self._reds(movement) for movement in timed}
        self.departures = {
            m.id: self._shared(("departures", *m.id), waves.departures(self.reds[m.id], self._flow_ratio(m)))
            for m in timed
        }

    def terms(self, movement: Movement) -> dict[str, Value]:
        signal, reds = self.layout.signals[movement.signal], self.reds[movement.id]
        planned, usual = self.planned[signal.id], self.usual[signal.id]
        terms: dict[str, Value] = {"constant": 1.0}
        if reds:
            terms["red"] = self._red_wait_s(movement, usual)
        if reds and usual is not planned:  # only the runs can say how often its greens run to their maximum
            terms["red_at_max"] = self._red_wait_s(movement, planned) - terms["red"]
        if yielding := [
            (r, share) for r, share in zip(self.rates[movement.id], usual.shares, strict=True) if 0 < r < 1
        ]:
            terms["yield"] = sum(GAP_S * (1 / rate - 1) * share for rate, share in yielding)
        for name in OVERFLOWS:
            flows = movement.lane_flows_veh_h.items()
            terms[name] = sum(flow / movement.flow_veh_h * self._overflow(lane, name) for lane, flow in flows)
        if reds and self.platoons[movement.id]:
            waits = self._shared(("waits", *movement.id), waves.waits(reds, usual.length_s, STOP_LOSS_S))
            arrivals = self._shared(("arrivals", *movement.id), self._arrivals(movement))
            terms["platoon"], terms["platoon_lag"] = waves.meeting(arrivals, waits)
        return terms | (self._slopes(signal) if usual is planned else {})

    def _slopes(self, signal: Controller) -> dict[str, Value]:
        """For what the other terms miss, in the signal's own cycle and splits."""
        model, terms = self.model, dict[str, Value]()
        if signal.id in self.layout.cycle_ranges_s:
            terms["cycle"] = model.cycle[signal.id] - signal.cycle_s
        names: dict[str, str] = {}  # phases with one state are one green
        for phase in signal.shortest_s:
            name = names.setdefault(signal.program.phases[phase].state, f"split_{phase}")
            terms[name] = (
                terms.get(name, 0) + model.split[signal.id, phase] - signal.durations_s[phase] / signal.cycle_s
            )
        return terms

    def _overflow(self, lane: str, name: str) -> Value:
        (share, variance), flow, period_h = OVERFLOWS[name], self.network.flow_veh_h[lane], self.network.period_min / 60
        return shared(
            self.model, (name, lane), overflow_delay_s(self.model.saturation[lane] / share, flow, period_h, variance)
        )

    def _starts(self, name: str) -> list[list[waves.Phasor]]:
        """When each phase starts."""
        cycle, offset_s = self.usual[name], self.layout.signals[name].program.offset_s
        offset = self.model.offset_share[name] if name in self.layout.tuned else offset_s / cycle.length_s
        times = enumerate(accumulate(cycle.shares[:-1], initial=offset))
        return [self._shared(("phase_start", name, phase), waves.phasors_at(time)) for phase, time in times]

    def _shared(self, key: tuple[str | int, ...], series: list[waves.Phasor]) -> list[waves.Phasor]:
        return [
            waves.Phasor(
                shared(self.model, (*key, f"re{k}"), each.real), shared(self.model, (*key, f"im{k}"), each.imag)
            )
            for k, each in zip(waves.HARMONICS, series, strict=True)
        ]

    def _rates(self, movement: Movement, link: int) -> tuple[float, ...]:
        phases = self.layout.signals[movement.signal].program.phases
        return tuple(discharge_rate(self.network, movement.signal, p.state, link, movement.id[0]) for p in phases)

    def _reds(self, movement: Movement) -> list[waves.Red]:
        shares, starts = self.usual[movement.signal].shares, self.starts[movement.signal]
        return [
            waves.Red(sum(shares[phase] for phase in red), starts[red[0]], starts[(red[-1] + 1) % len(starts)])
            for red in red_phases([not rate for rate in self.rates[movement.id]])
        ]

    def _red_wait_s(self, movement: Movement, cycle: Cycle) -> Value:
        """Webster's uniform delay, and the loss of those who stop. A bus lane may have lights of its own."""
        weights: dict[tuple[bool, ...], float] = defaultdict(float)
        for link, weight in self.weights[movement.id].items():
            weights[tuple(not rate for rate in self._rates(movement, link))] += weight
        scale = 1 / (1 - self._flow_ratio(movement)) / sum(weights.values())
        lengths = [
            (weights[own], sum(cycle.shares[phase] for phase in red)) for own in weights for red in red_phases(own)
        ]
        return sum(scale * weight * length * (cycle.length_s * length / 2 + STOP_LOSS_S) for weight, length in lengths)

    def _flow_ratio(self, movement: Movement) -> float:
        """Flow over saturation flow, on the lanes that the movement uses."""
        ratios = (
            flow * self.network.flow_veh_h[lane] / self.network.lane[lane].saturation_veh_h
            for lane, flow in movement.lane_flows_veh_h.items()
        )
        return min(sum(ratios) / movement.flow_veh_h, MOST_FLOW_RATIO)

    def _arrivals(self, movement: Movement) -> list[waves.Phasor]:
        cycle, total = self.usual[movement.signal].length_s, [waves.Phasor() for _ in waves.HARMONICS]
        for platoon in self.platoons[movement.id]:
            source = self.network.movements[platoon.source].signal
            travel_s = platoon.travel_s / CRUISE_SHARE
            share = platoon.flow_veh_h / movement.flow_veh_h
            if self.layout.signals[source].cycle_s != self.layout.signals[movement.signal].cycle_s:
                # 1 in every plan that the search proposes; 0 in the existing one, where the two drift apart.
                share *= pyo.exp(-((cycle - self.usual[source].length_s) ** 2))
            arriving = waves.travelled(
                self.departures[platoon.source], travel_s + START_UP_S, 1 + DISPERSION * travel_s, cycle
            )
            total = [phasor + added.scaled(share) for phasor, added in zip(total, arriving, strict=True)]
        return total
