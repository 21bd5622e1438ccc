"""The cycle and the greens that traffic meets at each signal, as Pyomo expressions of the timings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from so_pyomo.control.controller import Controller
from so_pyomo.control.layout import Layout
from so_pyomo.search.components import shared
from so_pyomo.search.problem import Component, Value
from so_pyomo.traffic.capacity import Lights
from so_pyomo.traffic.network import Network


@dataclass(frozen=True)
class Cycle:
    length_s: Value
    shares: list[Value]  # of each phase


def planned_cycle(model: Component, signal: Controller) -> Cycle:
    """At a signal that is tuned, or one that is left alone."""
    length_s = signal.cycle_s if signal.left_alone_because else model.cycle[signal.id]
    shares = [
        model.split[signal.id, phase] if phase in signal.shortest_s else duration_s / length_s
        for phase, duration_s in enumerate(signal.durations_s)
    ]
    return Cycle(length_s, shares)


def usual_cycle(model: Component, signal: Controller, network: Network) -> Cycle | None:
    """None where every cycle is as planned."""
    planned = planned_cycle(model, signal)
    times_s = [share * planned.length_s for share in planned.shares]
    if (usual_s := signal.usual_durations_s(times_s, network.movements_at.get(signal.id, ()))) is None:
        return None
    usual_s = [shared(model, ("usual_duration", signal.id, phase), time_s) for phase, time_s in enumerate(usual_s)]
    length_s = shared(model, ("usual_cycle", signal.id), sum(usual_s))
    return Cycle(length_s, [time_s / length_s for time_s in usual_s])


def red_phases(stopped: Sequence[bool]) -> Iterator[list[int]]:
    """The phases of each interval in which a link may not go."""
    count = len(stopped)
    for first in range(count):
        if stopped[first] and not stopped[first - 1]:
            yield list(takewhile(stopped.__getitem__, (phase % count for phase in range(first, first + count))))


def lights_at_capacity(model: Component, layout: Layout, network: Network) -> Lights:
    """The most of the cycle that each phase can have: its planned time, while the others last as usual."""
    lights: dict[str, list[tuple[str, Value]]] = {name: [] for name in network.movements_at}
    for signal in (layout.signals[name] for name in lights if layout.signals[name].cycle_s):
        planned, usual = planned_cycle(model, signal), usual_cycle(model, signal, network)
        for index, (phase, share) in enumerate(zip(signal.program.phases, planned.shares, strict=True)):
            if usual:
                longest_s, others_s = share * planned.length_s, (1 - usual.shares[index]) * usual.length_s
                share = shared(model, ("longest_share", signal.id, index), longest_s / (others_s + longest_s))
            lights[signal.id].append((phase.state, share))
    return lights
