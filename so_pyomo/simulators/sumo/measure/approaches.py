"""Volume, delay, queue and saturation of each movement and each approach to a signal, from one run."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from so_pyomo.simulators.sumo.measure.crossers import Arrival, Crossers, mean_delay_s
from so_pyomo.simulators.sumo.measure.queues import Queues
from so_pyomo.simulators.sumo.read.network.approaches import Approaches
from so_pyomo.simulators.sumo.run.probes import Period, Probed, Switches, green_periods
from so_pyomo.traffic.capacity import Lights, lane_capacity_veh_h
from so_pyomo.traffic.measurement import LEVEL_LIMITS_S, Approach, MovementFigures, Switch
from so_pyomo.traffic.network import Movement, Network, movement_name

# A judgement: over capacity, the last third of the vehicles wait half as long again as the first, and this much more.
GROWING_BY_S = 20.0


def measure_movements(
    probed: Probed, queues: Queues, approaches: Approaches, network: Network, crossers: Crossers
) -> dict[str, MovementFigures]:
    shown, figures = _as_shown(network, probed.switches, probed.period_s), {}
    for key, movement in network.movements.items():
        if arrivals := crossers.arrivals.get(key):
            way, is_lit = approaches.of_movement(key), bool(shown(movement.signal, 0))
            queue_m, spillback = queues.figures(way)
            greens = green_periods(probed.switches.get(movement.signal, []), movement.link_index)
            floor = _split_failures(arrivals, greens)
            figures[movement_name(key)] = MovementFigures(
                movement.signal,
                way.storage_m,
                round(movement.flow_veh_h, 1),
                round(mean_delay_s(arrivals), 2),
                queue_m,
                max(_volume_to_capacity(network, shown, movement, arrivals), floor) if is_lit else None,
                spillback,
                _on_green(arrivals, greens) if is_lit else None,
            )
    return figures


def sum_up_approaches(
    queues: Queues, approaches: Approaches, network: Network, figures: dict[str, MovementFigures]
) -> dict[str, Approach]:
    by_road: dict[str, list[Movement]] = defaultdict(list)
    for key, movement in network.movements.items():
        by_road[key[0]] += [movement] * (movement_name(key) in figures)
    found = {}
    for road, movements in ((road, own) for road, own in by_road.items() if own):
        way = approaches.of_road(max(movements, key=lambda movement: movement.flow_veh_h).id)
        own, flows = [figures[movement_name(each.id)] for each in movements], [each.flow_veh_h for each in movements]
        delay_s, (queue_m, spillback) = np.average([each.delay_s for each in own], weights=flows), queues.figures(way)
        ratio = max((each.volume_to_capacity for each in own if each.volume_to_capacity is not None), default=None)
        volume_veh_h = round(sum(flows), 1)
        found[road] = Approach(
            way.signal, way.storage_m, volume_veh_h, round(float(delay_s), 2), queue_m, ratio, spillback
        )
    return found


def _volume_to_capacity(network: Network, shown: Lights, movement: Movement, arrivals: Sequence[Arrival]) -> float:
    """Give the ratio on the most loaded lane. Capacity is an estimate, so only a backlog puts it over 1."""
    ratio = max(
        sum(turn.flow_veh_h for turn in network.turns_from[lane]) / lane_capacity_veh_h(network, shown, lane)
        for lane in movement.lane_flows_veh_h
    )
    return round(ratio if _has_a_backlog(arrivals) else min(ratio, 1.0), 3)


def _has_a_backlog(arrivals: Sequence[Arrival]) -> bool:
    """A queue that is long from the start, or whose last vehicles never get in, shows in the mean instead."""
    in_order, third = sorted(arrivals, key=lambda each: each.unhindered_s), max(len(arrivals) // 3, 1)
    grows = mean_delay_s(in_order[-third:]) > 1.5 * mean_delay_s(in_order[:third]) + GROWING_BY_S
    return grows or mean_delay_s(arrivals) > LEVEL_LIMITS_S[-2]


def _split_failures(arrivals: Sequence[Arrival], greens: Sequence[Period]) -> float:
    """Give the share of greens that a vehicle waited right through. Those were full, so v/c is at least this."""
    came_s, left_s = np.array([(each.unhindered_s, each.unhindered_s + each.delay_s) for each in arrivals]).T
    last_s = came_s.max()
    failed = [((came_s < start_s) & (left_s > end_s)).any() for start_s, end_s in greens if start_s <= last_s]
    return round(float(np.mean(failed)), 3) if failed else 0.0


def _on_green(arrivals: Sequence[Arrival], greens: Sequence[Period]) -> float:
    places = np.searchsorted(np.ravel(greens), [each.unhindered_s for each in arrivals], "right")
    return round(float((places % 2).mean()), 3)


def _as_shown(network: Network, switches: Switches, period_s: Period) -> Lights:
    """Give each signal the share of the time that it really spent in each state, as an actuated one needs."""
    lights = {}
    for name in network.movements_at:
        shown_s: dict[str, float] = defaultdict(float)
        for (start_s, state, _), (end_s, *_) in pairwise([*switches.get(name, []), Switch(period_s[1], "", 0)]):
            shown_s[state] += max(min(end_s, period_s[1]) - max(start_s, period_s[0]), 0)
        lights[name] = [(state, seconds / sum(shown_s.values())) for state, seconds in shown_s.items() if seconds]
    return lambda signal, _: lights[signal]
