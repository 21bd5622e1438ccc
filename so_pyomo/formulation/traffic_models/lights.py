"""The cycle and the greens that traffic meets at each signal, as Pyomo expressions of the timings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.layout import Layout
from so_pyomo.formulation.timings import times_of
from so_pyomo.formulation.traffic_models.extension import GreenModel
from so_pyomo.modelling.components import shared
from so_pyomo.modelling.problem import Component, Value
from so_pyomo.traffic.network import Network

UNSURE_SHARE = 0.3  # a judgement: of the time that other phases usually leave, a queue cannot count on this much


@dataclass(frozen=True)
class Ring:
    states: list[str]
    length_s: Value
    shares: list[Value]  # of each step
    start: Value = 0.0  # of the first step, as a share of the cycle after the offset


class SignalLights:
    """`planned` has every green at its planned time, and `usual` at its expected green. Only detectors part them."""

    def __init__(self, block: Component, signal: Controller, greens: GreenModel) -> None:
        self.signal, self.times = signal, times_of(block.model(), signal)
        self._reference_s = shared(block, ("offset_reference", signal.id), signal.reference_s(self.times))
        self.freedom = signal.freedom(self.times)
        self.planned = self.usual = [self._planned(block, ring) for ring in range(len(signal.rings))]
        self.at_capacity = [list(zip(ring.states, ring.shares, strict=True)) for ring in self.planned]
        if extended := greens.of_signal(signal, self.times):
            usual_s = signal.usual_s(self.times, {phase: each.usual for phase, each in extended.items()})
            self.usual = [self._usual(block, ring, times_s) for ring, times_s in enumerate(usual_s)]
            spare_s = {phase: each.spare_s for phase, each in extended.items()}
            self.at_capacity = [self._at_capacity(block, ring, spare_s) for ring in range(len(usual_s))]

    def _planned(self, block: Component, ring: int) -> Ring:
        signal, steps, cycle_s = self.signal, self.signal.rings[ring], self.times.cycle_s
        split = block.model().split
        shares = [split[signal.id, s.phase] if s.phase in signal.shortest_s else s.seconds / cycle_s for s in steps]
        start = (signal.start_s(self.times, ring, list(map(self.times.of, steps))) - self._reference_s) / cycle_s
        return Ring([step.state for step in steps], cycle_s, shares, start)

    def _usual(self, block: Component, ring: int, times_s: list[Value]) -> Ring:
        name = self.signal.id
        times_s = [shared(block, ("usual_duration", name, ring, step), time_s) for step, time_s in enumerate(times_s)]
        keeps_it = isinstance(self.freedom, float) and not self.freedom
        length_s = self.times.cycle_s if keeps_it else shared(block, ("usual_cycle", name), sum(times_s))
        start = (self.signal.start_s(self.times, ring, times_s) - self._reference_s) / length_s
        return Ring(self.planned[ring].states, length_s, [time_s / length_s for time_s in times_s], start)

    def _at_capacity(self, block: Component, ring: int, spare_s: dict[int, Value]) -> list[tuple[str, Value]]:
        """Return the most of the cycle that each phase can have, while the others last as usual."""
        usual, lights = self.usual[ring], []
        for place, (step, share) in enumerate(zip(self.signal.rings[ring], usual.shares, strict=True)):
            if step.phase in spare_s:
                more = spare_s[step.phase] / usual.length_s
                longest = (share + more) / (1 + self.freedom * more)
                share = shared(block, ("longest_share", self.signal.id, ring, place), longest)
            elif step.phase in self.signal.shortest_s:
                share -= (1 - self.freedom) * UNSURE_SHARE * (share - self.planned[ring].shares[place])
            lights.append((step.state, share))
        return lights


class Lights(dict[str, SignalLights]):
    """Hold each signal's lights by its id. Rail crossings and signals that are switched off have no cycle to model."""

    def __init__(self, block: Component, layout: Layout, network: Network) -> None:
        self.greens = GreenModel(block, network)
        for name in dict.fromkeys([*network.movements_at, *(crossing.signal for crossing in network.crossings)]):
            if layout.signals[name].cycle_s:
                self[name] = SignalLights(block, layout.signals[name], self.greens)

    def ring_of(self, signal: str, link: int) -> int:
        return self[signal].signal.ring_of(link)

    def planned(self, signal: str, link: int) -> Ring:
        return self[signal].planned[self.ring_of(signal, link)]

    def usual(self, signal: str, link: int) -> Ring:
        return self[signal].usual[self.ring_of(signal, link)]

    def at_capacity(self, signal: str, link: int) -> Sequence[tuple[str, Value]]:
        return self[signal].at_capacity[self.ring_of(signal, link)] if signal in self else ()

    def as_usual(self, signal: str, link: int) -> Sequence[tuple[str, Value]]:
        ring = self.usual(signal, link) if signal in self else Ring([], 0, [])
        return list(zip(ring.states, ring.shares, strict=True))


def red_phases(stopped: Sequence[bool]) -> Iterator[list[int]]:
    """Return the steps of each interval in which a link may not go."""
    count = len(stopped)
    for first in range(count):
        if stopped[first] and not stopped[first - 1]:
            yield list(takewhile(stopped.__getitem__, (phase % count for phase in range(first, first + count))))
