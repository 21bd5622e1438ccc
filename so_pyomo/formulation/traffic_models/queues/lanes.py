"""Lanes to queues. Stubs, which would block all the time, are merged with the lanes that they continue."""

from so_pyomo.formulation.traffic_models.queues.equations import MOST_CAPACITY
from so_pyomo.formulation.traffic_models.queues.network import QueueNetwork
from so_pyomo.traffic.network import Network

# All three are judgements.
VEHICLE_SPACING_M = 7.0
STUB_VEHICLES = 4.0  # a lane that holds fewer is a stub
WAITING_OUTSIDE_VEHICLES = 20  # extra space where trips start: a vehicle that waits a moment to enter is not lost


def merge_into_queues(network: Network) -> QueueNetwork:
    """Merge lanes into queues, each with the id of the lane at its head. A stub that only leads out joins none."""
    flows = network.flow_veh_h
    storage = {lane.id: lane.length_m / VEHICLE_SPACING_M for lane in network.lanes}
    demand = {lane.id: lane.entering_veh_h for lane in network.lanes}
    ahead: dict[str, dict[str, float]] = {lane: {} for lane in storage}
    behind: dict[str, dict[str, None]] = {lane: {} for lane in storage}
    for lane, turns in network.turns_from.items():
        leaving = max(flows[lane], sum(turn.flow_veh_h for turn in turns))
        for turn in turns:
            if turn.to_lane != lane:
                ahead[lane][turn.to_lane] = ahead[lane].get(turn.to_lane, 0.0) + turn.flow_veh_h / leaving
                behind[turn.to_lane][lane] = None
    heirs: dict[str, str | None] = {}

    def bypass(lane: str) -> None:
        """Hand a lane's traffic and storage to the lanes that it feeds."""
        targets = ahead.pop(lane)
        for target, share in targets.items():
            storage[target] += share * storage[lane]
            demand[target] += share * demand[lane]
            del behind[target][lane]
        for source in behind.pop(lane):
            through = ahead[source].pop(lane)
            for target, share in targets.items():
                if target != source:
                    ahead[source][target] = ahead[source].get(target, 0.0) + through * share
                    behind[target][source] = None
        heirs[lane] = max(targets, key=targets.__getitem__, default=None)

    signalled = {turn.from_lane for turn in network.turns if turn.signal is not None}
    for lane in storage:
        if lane not in signalled and storage[lane] < STUB_VEHICLES and len(ahead) > 1:
            bypass(lane)
    for lane in [lane for lane in storage if lane in signalled]:
        while storage[lane] < STUB_VEHICLES and (sources := [s for s in behind[lane] if s not in signalled]):
            bypass(max(sources, key=lambda source: flows[source] * ahead[source][lane]))

    def capacity(lane: str) -> int:
        outside = WAITING_OUTSIDE_VEHICLES * min(1.0, demand[lane] / flows[lane])
        return min(MOST_CAPACITY, int(max(storage[lane], STUB_VEHICLES) + outside))

    of_lane = {lane: queue for lane in storage if (queue := _last_heir(lane, heirs))}
    capacities = {lane: capacity(lane) for lane in ahead}
    return QueueNetwork(capacities, {lane: demand[lane] for lane in ahead}, ahead, of_lane)


def _last_heir(lane: str | None, heirs: dict[str, str | None]) -> str | None:
    while lane in heirs:
        lane = heirs[lane]
    return lane
