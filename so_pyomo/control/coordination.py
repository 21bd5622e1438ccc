"""Which signals run in step: those that the user names, and those that platoons tie together."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.program import Program
from so_pyomo.errors import InputError, suggest
from so_pyomo.traffic.network import Network

# Both are judgements.
PLATOON_LIFE_S = 60.0  # dispersion halves a platoon's hold on the next signal in about this travel time
LEAST_COUPLING = 0.1  # of the quieter signal's traffic


class Grouping(NamedTuple):
    groups: list[list[str]]  # each starts with its leader
    tree: dict[str, str]  # the neighbour that ties each signal most closely to its leader
    halves: frozenset[str]  # the signals that run two cycles in each of their group's


def kept_cycles_s(signals: Mapping[str, Controller]) -> dict[str, float]:
    """Return the cycle of each signal that keeps one today. Only these can show a half cycle."""
    return {name: round(s.cycle_s, 3) for name, s in signals.items() if s.program.kind.keeps_a_cycle and s.cycle_s}


def close_signal_notes(signals: Mapping[str, Controller], control: str, groups: Sequence[Sequence[str]]) -> list[str]:
    """Say where close signals do not get the control that was asked for, or cannot be timed as one."""
    named, notes = {name: place for place, group in enumerate(groups) for name in group}, []
    for names in sorted({tuple(sorted({name, *signal.program.close_to})) for name, signal in signals.items()}):
        if len(own := [signals[name] for name in names]) < 2 or all(each.left_alone_because for each in own):
            continue
        subject = f"Signals {' and '.join(map(repr, names))} stand a few car lengths apart"
        are_tuned = all("cycle" in each.vary and not each.left_alone_because for each in own)
        may_share = are_tuned and len({named.get(name) for name in names}) == 1
        may_share |= not any("cycle" in each.vary for each in own) and len({round(s.cycle_s, 3) for s in own}) == 1
        if not (may_share and all(each.kind.keeps_a_cycle for each in own)):
            notes.append(
                f"{subject} and drift against each other, so they may lock up. To time them as one, tune them "
                "together, with cycle and offsets in --vary, and with --control fixed if they run free."
            )
        elif control in ("actuated", "delay-based") and not any(each.kind.has_detectors for each in own):
            notes.append(f"{subject}, so they are timed as one and get no detectors.")
    return notes


def gives_up_a_cycle(programs: Mapping[str, Program], others: Mapping[str, Program]) -> bool:
    """Say whether a signal runs free under these programs, and keeps a cycle under the others."""
    return any(others[name].kind.keeps_a_cycle and not each.kind.keeps_a_cycle for name, each in programs.items())


def running_free_notes(signals: Mapping[str, Controller], changed: Mapping[str, Program]) -> list[str]:
    """Say what a plan under `--coordination free` asks of the controllers, or that it could free none."""
    freed = [name for name, each in signals.items() if each.is_set_free]
    if not freed:
        return ["No signal was set free, since none that is tuned is coordinated and has detectors."]
    names = [name for name in freed if name in changed and _may_trap(changed[name])]
    note = (
        "Running free is simulated with backup prevention, without which a protected and permissive turn can meet a "
        f"yellow trap. Turn it on at {', '.join(f'signal {name!r}' for name in names)}."
    )
    return [note] if names else []


def _may_trap(program: Program) -> bool:
    links = zip(*(phase.state for phase in program.phases), strict=False)
    return program.kind.logic == "NEMA" and any({"G", "g"} <= set(letters) for letters in links)


def check_groups(
    signals: Mapping[str, Controller], groups: Sequence[Sequence[str]], source: str, vary: Collection[str]
) -> None:
    named = [name for group in groups for name in group]
    for name in named:
        if name not in signals:
            raise InputError(f"{source}: has no signal '{name}' to group. {suggest(name, signals)}")
        if named.count(name) > 1:
            raise InputError(f"{source}: signal '{name}' is named in --group twice. Keep it in one group.")
        if not (kind := signals[name].kind).keeps_a_cycle:
            raise InputError(
                f"{source}: signal '{name}' is {kind.name}. Take it out of --group, or add --control fixed."
            )
    for group in groups if "cycle" not in vary else ():
        halves = _halves(combinations(group, 2), kept_cycles_s(signals))
        if len({round(signals[name].cycle_s * (1 + (name in halves)), 3) for name in group}) > 1:
            raise InputError(f"{source}: the cycles of the group {', '.join(group)} differ. Add cycle to --vary.")


def find_groups(
    signals: Mapping[str, Controller],
    network: Network,
    cycle_varies: bool,
    named_groups: Sequence[Sequence[str]],
    today_s: Mapping[str, float],
) -> Grouping:
    """Find a maximum spanning forest over the couplings (Kruskal), with the user's groups kept whole and apart.

    `today_s` has the cycles that show which signals are on a half cycle.
    """
    steady = [name for name, s in signals.items() if s.kind.keeps_a_cycle and not s.program.untunable_because]
    named = {name: number for number, group in enumerate(named_groups) for name in group}
    kinds = {name: (named.get(name), cycle_varies and bool(signals[name].shortest_s)) for name in steady}
    close = [(name, other) for name in steady for other in sorted(signals[name].program.close_to)]
    coupled = [(a, b) for (a, b), share in _couplings(network) if share >= LEAST_COUPLING or a in named]
    links = close + [pair for pair in coupled if not _would_stretch_close_signals([signals[name] for name in pair])]
    links += [pair for group in named_groups for pair in combinations(group, 2)]
    links = [(a, b) for a, b in links if a in kinds and kinds[a] == kinds.get(b)]
    halves, longest_s = _halves(links, today_s), max((signals[name].cycle_s for name in steady), default=0.0)

    def fit(name: str) -> float | bool:
        """Return what must be equal in a group: its cycle if that is kept, or else whether a long one would jam."""
        signal, repeats = signals[name], 1 + (name in halves)
        if not (cycle_varies and signal.shortest_s):
            return today_s.get(name, signal.cycle_s) * repeats
        together = (signals[each] for each in (name, *signal.program.close_to) if each in signals)
        return name not in named and any(_jams_at(longest_s / repeats, each, network) for each in together)

    links = [(a, b) for a, b in links if fit(a) == fit(b)]
    halves = _halves(links, today_s)  # one that was parted from its longer neighbour has a cycle of its own
    members = {name: [name] for name in steady}
    neighbours: dict[str, list[str]] = defaultdict(list)
    for a, b in links:
        if members[a] is not members[b]:
            neighbours[a].append(b)
            neighbours[b].append(a)
            members[a] += members[b]
            members |= dict.fromkeys(members[b], members[a])
    tree: dict[str, str] = {}
    groups = []
    for group in {id(group): group for group in members.values()}.values():
        stays = {name: (not signals[name].left_alone_because, not signals[name].keeps_its_offset) for name in group}
        order = [min((stays[name], name in halves, -len(neighbours[name]), name) for name in group)[-1]]
        for name in order:
            children = [other for other in neighbours[name] if other != tree.get(name)]
            tree |= dict.fromkeys(children, name)
            order += children
        groups.append(order)
    return Grouping(groups, tree, halves)


def _would_stretch_close_signals(pair: Sequence[Controller]) -> bool:
    """Close signals need a short cycle. A neighbour that may run free would lengthen it for its maximum greens."""
    may_run_free = any(each.coordination_for_rules() is not None for each in pair)
    return may_run_free and any(each.program.close_to for each in pair)


def _halves(links: Iterable[tuple[str, str]], cycles_s: Mapping[str, float]) -> frozenset[str]:
    """Find the signals with half the cycle of a neighbour, and those that share their cycle further along the road."""
    pairs = [pair for a, b in links if a in cycles_s and b in cycles_s for pair in ((a, b), (b, a))]
    halves = {a for a, b in pairs if 2 * cycles_s[a] == cycles_s[b]}
    while further := {a for a, b in pairs if b in halves and cycles_s[a] == cycles_s[b]} - halves:
        halves |= further
    return frozenset(halves)


def _jams_at(cycle_s: float, signal: Controller, network: Network) -> bool:
    """Say whether a movement with fixed greens would be overloaded, and so hold its group's cycle down."""
    for movement in network.movements_at.get(signal.id, ()):
        greens = [
            index for index, phase in enumerate(signal.program.phases) if phase.state[movement.link_index] in "Gg"
        ]
        if greens and not signal.shortest_s.keys() & greens:
            load = max(flow / network.lane[lane].saturation_veh_h for lane, flow in movement.lane_flows_veh_h.items())
            if load * cycle_s > sum(signal.durations_s[index] for index in greens):
                return True
    return False


def _couplings(network: Network) -> list[tuple[tuple[str, str], float]]:
    """Rank the pairs of signals by their platoons, as a share of the quieter one's traffic."""
    totals = {name: sum(m.flow_veh_h for m in movements) for name, movements in network.movements_at.items()}
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for platoon in network.platoons:
        a, b = sorted((network.movements[platoon.source].signal, network.movements[platoon.target].signal))
        flows[a, b] += platoon.flow_veh_h * 0.5 ** ((platoon.travel_s / PLATOON_LIFE_S) ** 2)
    ranked = sorted(flows, key=lambda pair: -flows[pair])
    return [((a, b), flows[a, b] / min(totals[a], totals[b])) for a, b in ranked if a != b]
