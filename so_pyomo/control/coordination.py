"""Which signals run in step: those that the user names, and those that platoons tie together."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.errors import InputError, suggest
from so_pyomo.traffic.network import Network

# Both are judgements.
PLATOON_LIFE_S = 60.0  # dispersion halves a platoon's hold on the next signal in about this travel time
LEAST_COUPLING = 0.1  # of the quieter signal's traffic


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
    for group in groups:
        if "cycle" not in vary and len({signals[name].cycle_s for name in group}) > 1:
            raise InputError(f"{source}: the cycles of the group {', '.join(group)} differ. Add cycle to --vary.")


def find_groups(
    signals: Mapping[str, Controller], network: Network, cycle_varies: bool, named_groups: Sequence[Sequence[str]]
) -> tuple[dict[str, str], list[list[str]]]:
    """Find a maximum spanning forest over the couplings (Kruskal), with the user's groups kept whole and apart."""
    steady = [name for name, s in signals.items() if s.kind.keeps_a_cycle and not s.program.untunable_because]
    named = {name: number for number, group in enumerate(named_groups) for name in group}

    longest_s = max((signals[name].cycle_s for name in steady), default=0.0)

    def kind(name: str) -> tuple[int | None, object]:
        signal = signals[name]
        if not (cycle_varies and signal.shortest_s):
            return named.get(name), signal.cycle_s
        return named.get(name), name not in named and _jams_at(longest_s, signal, network)

    links = [(a, b) for (a, b), share in _couplings(network) if share >= LEAST_COUPLING or a in named]
    links += [(group[0], name) for group in named_groups for name in group[1:]]
    members = {name: [name] for name in steady}
    neighbours: dict[str, list[str]] = defaultdict(list)
    for a, b in links:
        if a in members and b in members and members[a] is not members[b] and kind(a) == kind(b):
            neighbours[a].append(b)
            neighbours[b].append(a)
            members[a] += members[b]
            members |= dict.fromkeys(members[b], members[a])
    tree: dict[str, str] = {}
    groups = []
    for group in {id(group): group for group in members.values()}.values():
        stays = {name: (not signals[name].left_alone_because, not signals[name].keeps_its_offset) for name in group}
        order = [min((stays[name], -len(neighbours[name]), name) for name in group)[-1]]
        for name in order:
            children = [other for other in neighbours[name] if other != tree.get(name)]
            tree |= dict.fromkeys(children, name)
            order += children
        groups.append(order)
    return tree, groups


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
