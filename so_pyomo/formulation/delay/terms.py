"""The terms of a movement's delay, as Pyomo expressions of the timings."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, takewhile

import pyomo.environ as pyo

from so_pyomo.control.layout import Layout
from so_pyomo.formulation.delay import waves
from so_pyomo.formulation.queues.formulas import Value
from so_pyomo.formulation.timings import cycle_of, discharge_rates, phase_shares, used_durations_s
from so_pyomo.traffic.network import Movement, MovementId, Network, Platoon

STOP_LOSS_S = 6.0  # braking and speeding up again
START_UP_S = 2.0  # a platoon that starts from rest is this much later than free flow
CRUISE_SHARE = 0.93  # of the speed limit
GAP_S = 4.5  # that a yielding driver needs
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

    def __init__(self, model: pyo.ConcreteModel, layout: Layout, network: Network) -> None:
        self.model, self.layout, self.network = model, layout, network
        model.shared_term = pyo.Expression(pyo.NonNegativeIntegers)
        timed = timed_movements(layout, network)
        self.timelines = {name: self._timeline(name) for name in dict.fromkeys(m.signal for m in timed)}
        self.rates = {m.id: discharge_rates(layout, network, m.signal, m.link_index, m.id[0]) for m in timed}
        self.platoons: dict[MovementId, list[Platoon]] = defaultdict(list)
        for platoon in network.platoons:
            source, target = network.movements[platoon.source], network.movements[platoon.target]
            strong = platoon.flow_veh_h >= LEAST_PLATOON_SHARE * target.flow_veh_h
            if strong and layout.in_step(source.signal, target.signal) and not all(self.rates[source.id]):
                self.platoons[platoon.target].append(platoon)
        self.overflows = {
            (lane, name): self._shared(
                overflow_delay_s(
                    model.saturation[lane] / share, network.flow_veh_h[lane], network.period_min / 60, variance
                )
            )
            for lane in model.lanes
            for name, (share, variance) in OVERFLOWS.items()
        }
        self.reds = {movement.id: self._reds(movement) for movement in timed}
        self.departures = {
            m.id: self._shared_series(waves.departures(self.reds[m.id], self._flow_ratio(m))) for m in timed
        }

    def terms(self, movement: Movement) -> dict[str, Value]:
        model, signal, reds = self.model, self.layout.signals[movement.signal], self.reds[movement.id]
        cycle, shares, _ = self.timelines[signal.id]
        terms: dict[str, Value] = {"constant": 1.0}
        if reds:
            terms["red"] = self._red_wait_s(movement, cycle, shares)
        if reds and signal.actuated:  # only the runs can say how often its greens run to their maximum
            longest = cycle_of(model, self.layout, signal.id), phase_shares(model, self.layout, signal.id)
            terms["red_at_max"] = self._red_wait_s(movement, *longest) - terms["red"]
        if yielding := [(r, share) for r, share in zip(self.rates[movement.id], shares, strict=True) if 0 < r < 1]:
            terms["yield"] = sum(GAP_S * (1 / rate - 1) * share for rate, share in yielding)
        for name in OVERFLOWS:
            flows = movement.lane_flows_veh_h.items()
            terms[name] = sum(flow / movement.flow_veh_h * self.overflows[lane, name] for lane, flow in flows)
        if reds and self.platoons[movement.id]:
            waits = self._shared_series(waves.waits(reds, cycle, STOP_LOSS_S))
            terms["platoon"], terms["platoon_lag"] = waves.meeting(self._shared_series(self._arrivals(movement)), waits)
        if signal.id in self.layout.cycle_ranges_s and not signal.actuated:
            terms["cycle"] = model.cycle[signal.id] - signal.cycle_s
        names: dict[str, str] = {}  # phases with one state are one green
        for phase in () if signal.actuated else signal.shortest_s:
            name = names.setdefault(signal.program.phases[phase].state, f"split_{phase}")
            terms[name] = (
                terms.get(name, 0) + model.split[signal.id, phase] - signal.durations_s[phase] / signal.cycle_s
            )
        return terms

    def _timeline(self, name: str) -> tuple[Value, list[Value], list[list[waves.Phasor]]]:
        """The cycle that drivers meet, each phase's share of it, and when each phase starts."""
        signal, cycle = self.layout.signals[name], cycle_of(self.model, self.layout, name)
        shares = phase_shares(self.model, self.layout, name)
        if signal.actuated:
            used = [self._shared(time_s) for time_s in used_durations_s(self.model, self.layout, self.network, name)]
            cycle = self._shared(sum(used))
            shares = [duration / cycle for duration in used]
        offset = self.model.offset_share[name] if name in self.layout.tuned else signal.program.offset_s / cycle
        starts = accumulate(shares[:-1], initial=offset)
        return cycle, shares, [self._shared_series(waves.phasors_at(time)) for time in starts]

    def _shared(self, expression: Value) -> Value:
        """An .nl file writes a named expression once, and any other at every use, which is many times larger."""
        if isinstance(expression, int | float):
            return expression
        return self.model.shared_term.add(len(self.model.shared_term), expression)

    def _shared_series(self, series: list[waves.Phasor]) -> list[waves.Phasor]:
        return [waves.Phasor(self._shared(phasor.real), self._shared(phasor.imag)) for phasor in series]

    def _red_phases(self, movement: Movement) -> Iterator[list[int]]:
        """The phases of each interval in which the movement may not go."""
        stopped = [rate == 0 for rate in self.rates[movement.id]]
        count = len(stopped)
        for first in range(count):
            if stopped[first] and not stopped[first - 1]:
                yield list(takewhile(stopped.__getitem__, (phase % count for phase in range(first, first + count))))

    def _reds(self, movement: Movement) -> list[waves.Red]:
        _, shares, starts = self.timelines[movement.signal]
        return [
            waves.Red(sum(shares[phase] for phase in red), starts[red[0]], starts[(red[-1] + 1) % len(starts)])
            for red in self._red_phases(movement)
        ]

    def _red_wait_s(self, movement: Movement, cycle: Value, shares: list[Value]) -> Value:
        """Webster's uniform delay, and the loss of those who stop."""
        lengths = [sum(shares[phase] for phase in red) for red in self._red_phases(movement)]
        queueing = 1 / (1 - self._flow_ratio(movement))
        return queueing * sum(length * (cycle * length / 2 + STOP_LOSS_S) for length in lengths)

    def _flow_ratio(self, movement: Movement) -> float:
        """Flow over saturation flow, on the lanes that the movement uses."""
        ratios = (
            flow * self.network.flow_veh_h[lane] / self.network.lane[lane].saturation_veh_h
            for lane, flow in movement.lane_flows_veh_h.items()
        )
        return min(sum(ratios) / movement.flow_veh_h, MOST_FLOW_RATIO)

    def _arrivals(self, movement: Movement) -> list[waves.Phasor]:
        cycle, total = self.timelines[movement.signal][0], [waves.Phasor() for _ in waves.HARMONICS]
        for platoon in self.platoons[movement.id]:
            source = self.network.movements[platoon.source].signal
            travel_s = platoon.travel_s / CRUISE_SHARE
            share = platoon.flow_veh_h / movement.flow_veh_h
            if self.layout.signals[source].cycle_s != self.layout.signals[movement.signal].cycle_s:
                # 1 in every plan that the search proposes; 0 in the existing one, where the two drift apart.
                share *= pyo.exp(-((cycle - self.timelines[source][0]) ** 2))
            arriving = waves.travelled(self.departures[platoon.source], travel_s + START_UP_S, 1 + travel_s / 8, cycle)
            total = [phasor + added.scaled(share) for phasor, added in zip(total, arriving, strict=True)]
        return total
