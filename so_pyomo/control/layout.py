"""What varies at each signal once the traffic is known: which signals share a cycle, and whose offset moves."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.coordination import check_groups, find_groups, kept_cycles_s
from so_pyomo.control.program import Program
from so_pyomo.errors import InputError
from so_pyomo.traffic.network import Network

USUAL_CYCLES_S = (30.0, 120.0)  # the range of common practice


class CycleLimits(NamedTuple):
    """Hold what the user asks of a group's cycle."""

    min_s: float | None = None
    max_s: float | None = None
    step_s: int = 1


@dataclass(frozen=True)
class Layout:
    signals: dict[str, Controller]
    vary: frozenset[str]
    groups: list[list[str]]  # signals that run in step; the first keeps its offset
    tree: dict[str, str]  # the neighbour that ties each signal most closely to its group's first
    cycle_ranges_s: dict[str, tuple[float, float]]  # the signals whose cycle varies
    named: frozenset[str] = frozenset()  # the signals that the user put in a group
    halves: frozenset[str] = frozenset()  # the signals that run two cycles in each of their group's
    cycle_steps_s: dict[str, int] = field(default_factory=dict)  # a signal's new cycle is a multiple of this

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

    def repeats(self, name: str) -> int:
        """Say how many cycles a signal runs in each of its group's."""
        return 2 if name in self.halves else 1

    def cycle_ratio(self, first: str, second: str) -> float:
        """Return the second's cycle over the first's, for two signals that are in step."""
        is_kept = first not in self.cycle_ranges_s and second not in self.cycle_ranges_s
        if is_kept and math.isclose(self.signals[first].cycle_s, self.signals[second].cycle_s):
            return 1.0
        return self.repeats(first) / self.repeats(second)

    def own_limits_s(self, name: str, min_s: float | None, max_s: float | None) -> tuple[float | None, float | None]:
        """Turn limits on a group's cycle into those that one signal's cycle can reach."""
        low_s, high_s = (limit_s and limit_s / self.repeats(name) for limit_s in (min_s, max_s))
        if high_s and name in self.cycle_ranges_s and (step_s := self.cycle_steps_s.get(name, 1)) > 1:
            high_s -= high_s % step_s
        return low_s, high_s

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
        return math.isclose(one.cycle_s * self.cycle_ratio(first, second), other.cycle_s)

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
    cycle_step_s: int = 1,
    today_s: Mapping[str, float] | None = None,
) -> Layout:
    """`today_s` has the cycles that show half cycles. Give it where other phases may have changed the signals' own."""
    today_s = kept_cycles_s(signals) if today_s is None else today_s
    signals = {name: _given_traffic(signal, network) for name, signal in signals.items()}
    check_groups(signals, named_groups, source, vary)
    groups, tree, halves = find_groups(signals, network, "cycle" in vary, named_groups, today_s)
    ranges = {name: own for name, signal in signals.items() if (own := signal.own_cycle_range_s())}
    steps_s: dict[str, int] = {}
    for group in groups:
        repeats = {name: 2 if name in halves else 1 for name in group}
        step_s = math.lcm(cycle_step_s, *repeats.values())  # so that a half cycle is whole seconds too
        steps_s |= {name: step_s // repeats[name] for name in group}
        if len(group) == 1:
            signals[group[0]] = signals[group[0]].on_its_own()
        if "cycle" in vary and signals[group[0]].shortest_s:
            limits = CycleLimits(min_cycle_s, max_cycle_s, cycle_step_s)
            low_s, high_s = cycle_range_s([signals[name] for name in group], source, limits, halves)
            ranges |= {name: (low_s // repeats[name], high_s // repeats[name]) for name in group}
        elif not signals[group[0]].varies and not signals[group[0]].is_converted:
            signals[group[0]] = signals[group[0]].left_alone("its offset is the reference, and nothing else varies")
    named = frozenset(name for group in named_groups for name in group)
    return Layout(signals, frozenset(vary), groups, tree, ranges, named, halves, steps_s)


def check_something_varies(signals: Mapping[str, Controller], source: str) -> None:
    if all(signal.left_alone_because for signal in signals.values()):
        reasons = "; ".join(f"'{name}': {signal.left_alone_because}" for name, signal in list(signals.items())[:5])
        raise InputError(f"{source}: no signal can be tuned ({reasons}). `so-pyomo inspect` lists them all.")


def check_cycle_limits(signals: Mapping[str, Controller], source: str, limits: CycleLimits) -> None:
    for signal in signals.values():
        if "cycle" in signal.vary and signal.shortest_s and signal.kind.keeps_a_cycle:
            cycle_range_s([signal], source, limits)


def cycle_range_s(
    group: Sequence[Controller], source: str, limits: CycleLimits, halves: Collection[str] = ()
) -> tuple[int, int]:
    """Return the range of a group's cycle, from one multiple of its step to another.

    By default it is the usual one, widened to take in the present cycles.
    """
    repeats = {signal.id: 2 if signal.id in halves else 1 for signal in group}
    step_s, cycles = math.lcm(limits.step_s, *repeats.values()), [s.cycle_s * repeats[s.id] for s in group]
    tightest = max(group, key=lambda signal: signal.shortest_cycle_s * repeats[signal.id])
    needed_s = max(tightest.shortest_cycle_s * repeats[tightest.id], limits.min_s or 0.0)
    usual_s = min(USUAL_CYCLES_S[0], limits.max_s // step_s * step_s if limits.max_s else math.inf, *cycles)
    shortest = math.ceil(max(needed_s, 0.0 if limits.min_s else usual_s) / step_s - 1e-9) * step_s
    longest_s = limits.max_s or max(USUAL_CYCLES_S[1], shortest, *cycles)
    if shortest <= (longest := math.floor(longest_s / step_s + 1e-9) * step_s):
        return shortest, longest
    if (needed_s := math.ceil(needed_s - 1e-9)) <= longest_s:
        half = next((name for name in repeats if name in halves), None)
        because = f", as it must be for the half cycle of signal '{half}' to be whole" * (step_s != limits.step_s)
        raise InputError(
            f"{source}: at signal '{tightest.id}', no cycle from {needed_s} to {longest_s:g} s is a multiple of "
            f"{step_s} s{because}. Raise --max-cycle to {shortest}{', or use --cycle-step 1' * (limits.step_s > 1)}."
        )
    if tightest.id in halves:
        raise InputError(
            f"{source}: signal '{tightest.id}' runs a half cycle, so its group needs a cycle of {shortest} s or more, "
            f"but --max-cycle is {longest_s:g} s. Raise --max-cycle, or keep it apart with --group {tightest.id}."
        )
    raise InputError(
        f"{source}: signal '{tightest.id}' needs a cycle of {shortest} s or more, but --max-cycle is "
        f"{longest_s:g} s. Raise --max-cycle, or lower --min-green or --min-cycle."
    )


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
