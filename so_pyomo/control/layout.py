"""What varies at each signal once the traffic is known: which signals share a cycle, and whose offset moves."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.coordination import check_groups, find_groups
from so_pyomo.control.program import Program
from so_pyomo.errors import InputError
from so_pyomo.traffic.network import Network

USUAL_CYCLES_S = (30.0, 120.0)  # the range of common practice


@dataclass(frozen=True)
class Layout:
    signals: dict[str, Controller]
    vary: frozenset[str]
    groups: list[list[str]]  # signals that run in step; the first keeps its offset
    tree: dict[str, str]  # the neighbour that ties each signal most closely to its group's first
    cycle_ranges_s: dict[str, tuple[float, float]]  # the signals whose cycle varies
    named: frozenset[str] = frozenset()  # the signals that the user put in a group

    @cached_property
    def tuned(self) -> dict[str, Controller]:
        return {name: signal for name, signal in self.signals.items() if not signal.left_alone_because}

    @cached_property
    def responsive(self) -> dict[str, Controller]:
        """Return the tuned signals whose lights respond to the traffic, and so can differ from their plans."""
        return {name: signal for name, signal in self.tuned.items() if signal.kind.has_detectors}

    @cached_property
    def leader(self) -> dict[str, str]:
        return {name: group[0] for group in self.groups for name in group}

    def offset_varies(self, name: str) -> bool:
        follows = self.leader.get(name, name) != name and not self.signals[name].keeps_its_offset
        return "offsets" in self.vary and name in self.tuned and follows

    def in_step(self, first: str, second: str) -> bool:
        """Say whether platoons from one keep meeting the same part of the other's cycle."""
        one, other = self.signals[first], self.signals[second]
        if first not in self.leader or second not in self.leader:
            return False
        if first in self.cycle_ranges_s or second in self.cycle_ranges_s:
            return self.leader[first] == self.leader[second]
        return one.cycle_s == other.cycle_s

    def in_step_under(self, running: Mapping[str, Program], first: str, second: str) -> bool:
        """Say whether two signals are in step while they run these programs, which may have given up the cycle."""
        return self.in_step(first, second) and all(running[name].kind.keeps_a_cycle for name in (first, second))


def lay_out(
    signals: Mapping[str, Controller],
    network: Network,
    source: str,
    *,
    vary: Collection[str] = ("splits",),
    named_groups: Sequence[Sequence[str]] = (),
    min_cycle_s: float | None = None,
    max_cycle_s: float | None = None,
) -> Layout:
    signals = {name: _given_traffic(signal, network) for name, signal in signals.items()}
    check_groups(signals, named_groups, source, vary)
    tree, groups = find_groups(signals, network, "cycle" in vary, named_groups)
    ranges = {name: own for name, signal in signals.items() if (own := signal.own_cycle_range_s())}
    for group in groups:
        if len(group) == 1:
            signals[group[0]] = signals[group[0]].on_its_own()
        if "cycle" in vary and signals[group[0]].shortest_s:
            ranges |= dict.fromkeys(group, cycle_range_s([signals[n] for n in group], source, min_cycle_s, max_cycle_s))
        elif not signals[group[0]].varies and not signals[group[0]].is_converted:
            signals[group[0]] = signals[group[0]].left_alone("its offset is the reference, and nothing else varies")
    return Layout(signals, frozenset(vary), groups, tree, ranges, frozenset(n for group in named_groups for n in group))


def check_something_varies(signals: Mapping[str, Controller], source: str) -> None:
    if all(signal.left_alone_because for signal in signals.values()):
        reasons = "; ".join(f"'{name}': {signal.left_alone_because}" for name, signal in list(signals.items())[:5])
        raise InputError(f"{source}: no signal can be tuned ({reasons}). `so-pyomo inspect` lists them all.")


def check_cycle_limits(
    signals: Mapping[str, Controller], source: str, min_cycle_s: float | None, max_cycle_s: float | None
) -> None:
    for signal in signals.values():
        if "cycle" in signal.vary and signal.shortest_s and signal.kind.keeps_a_cycle:
            cycle_range_s([signal], source, min_cycle_s, max_cycle_s)


def cycle_range_s(
    group: Sequence[Controller], source: str, min_cycle_s: float | None, max_cycle_s: float | None
) -> tuple[int, int]:
    """Return a group's range of cycles. By default it is the usual one, widened to take in the present cycles."""
    cycles = [signal.cycle_s for signal in group]
    tightest = max(group, key=lambda signal: signal.shortest_cycle_s)
    wanted = min_cycle_s or min(USUAL_CYCLES_S[0], max_cycle_s or math.inf, *cycles)
    shortest = math.ceil(max(tightest.shortest_cycle_s, wanted) - 1e-9)
    longest = math.floor(max_cycle_s or max(USUAL_CYCLES_S[1], shortest, *cycles))
    if shortest > longest:
        raise InputError(
            f"{source}: signal '{tightest.id}' needs a cycle of {shortest} s or more, but --max-cycle is "
            f"{longest} s. Raise --max-cycle, or lower --min-green or --min-cycle."
        )
    return shortest, longest


def _given_traffic(signal: Controller, network: Network) -> Controller:
    movements = network.movements_at.get(signal.id, [])
    signal = signal.given_flows({movement.link_index: movement.flow_veh_h for movement in movements})
    if any(crossing.signal == signal.id for crossing in network.crossings):
        return signal
    if not movements:
        return signal.left_alone("no vehicle uses it")
    if not any(map(network.is_in_area, movements)):
        return signal.left_alone("outside the area")
    return signal
