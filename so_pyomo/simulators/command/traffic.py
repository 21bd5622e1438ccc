"""lanes.csv, turns.csv and platoons.csv: where the traffic goes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace
from pathlib import Path

from so_pyomo.control.program import Program
from so_pyomo.errors import InputError
from so_pyomo.files.tables.row import Row
from so_pyomo.simulators.command import fields
from so_pyomo.simulators.command.phases import read_link
from so_pyomo.simulators.command.reader import Reader
from so_pyomo.traffic.network import Lane, MovementId, Network, Platoon, Turn

LANES = ("lane", "road", "length_m", "speed_km_h")
MORE_ON_LANES = ("entering_veh_h", "saturation_veh_h", "in_area", "period_min")
TURNS = ("from_lane", "to_lane", "flow_veh_h", "signal", "link_index")
PLATOONS = ("from_road", "to_road", "next_from_road", "next_to_road", "flow_veh_h", "travel_s")

COUNTING_ERROR = 0.1  # counts made on different days never balance exactly
# These two only bound the work of following a platoon.
LEAST_PLATOON_SHARE = 1e-3
MOST_PLATOON_LANES = 200


def read_traffic(lanes_path: Path, turns_path: Path, programs: Mapping[str, Program], reader: Reader) -> Network:
    """Read the network, without platoons. Lanes and turns that carry nothing are left out."""
    rows: dict[str, Row] = {}
    for row in reader.rows(lanes_path, LANES, MORE_ON_LANES):
        if (first := rows.setdefault(fields.name(row, "lane"), row)) is not row:
            raise row.error("lane", f"'{row.text('lane')}' is in row {first.line} too. Give each lane one row.")
    if not rows:
        raise InputError(f"{lanes_path}: has no row under its column names. Give one for each lane.")
    turns = _read_turns(reader.rows(turns_path, TURNS), rows, programs)
    arriving, leaving = dict.fromkeys(rows, 0.0), dict.fromkeys(rows, 0.0)
    for turn in turns:
        arriving[turn.to_lane] += turn.flow_veh_h
        leaving[turn.from_lane] += turn.flow_veh_h
    lanes = [_lane(row, arriving[name], leaving[name]) for name, row in rows.items()]
    used = tuple(lane for lane in lanes if lane.entering_veh_h or arriving[lane.id])
    network = Network(used, turns, period_min=fields.shared(rows.values(), "period_min", fields.positive, 60.0))
    _require_ways_in_and_out(network, rows, leaving)
    if not network.entering_area_veh_h:
        raise InputError(f"{lanes_path}: no traffic enters a lane that counts. Check entering_veh_h and in_area.")
    return network


def with_platoons(network: Network, path: Path, reader: Reader) -> Network:
    platoons = [
        Platoon(
            _movement(row, "from_road", "to_road", network),
            _movement(row, "next_from_road", "next_to_road", network),
            fields.not_negative(row, "flow_veh_h"),
            fields.not_negative(row, "travel_s"),
        )
        for row in reader.rows(path, PLATOONS)
    ]
    return replace(network, platoons=tuple(platoon for platoon in platoons if platoon.flow_veh_h))


def with_estimated_platoons(network: Network) -> Network:
    """Estimate the platoons as if every driver chose each turn afresh, by the turning shares."""
    flows: dict[tuple[MovementId, MovementId], float] = defaultdict(float)
    times_s: dict[tuple[MovementId, MovementId], float] = defaultdict(float)
    for turn in network.turns:
        for last, flow, travel_s in _next_signalled_turns(network, turn) if turn.signal else ():
            pair = _roads(network, turn), _roads(network, last)
            flows[pair] += flow
            times_s[pair] += flow * travel_s
    return replace(network, platoons=tuple(Platoon(*pair, f, times_s[pair] / f) for pair, f in sorted(flows.items())))


def traffic_texts(network: Network) -> dict[str, str]:
    lanes = [(*astuple(lane), network.period_min) for lane in network.lanes]
    turns = [astuple(turn)[: len(TURNS)] for turn in network.turns]
    platoons = [(*each.source, *each.target, each.flow_veh_h, each.travel_s) for each in network.platoons]
    return {
        "lanes.csv": fields.table_text((*LANES, *MORE_ON_LANES), lanes),
        "turns.csv": fields.table_text(TURNS, turns),
        "platoons.csv": fields.table_text(PLATOONS, platoons),
    }


def _read_turns(rows: Iterable[Row], lanes: Mapping[str, Row], programs: Mapping[str, Program]) -> tuple[Turn, ...]:
    turns, seen = [], dict[tuple[str, str], Row]()
    for row in rows:
        start, end = (fields.known_name(row, column, lanes, "lanes.csv") for column in ("from_lane", "to_lane"))
        if (first := seen.setdefault((start, end), row)) is not row:
            raise row.error("to_lane", f"this turn is in row {first.line} too. Give each turn one row.")
        control = read_link(row, programs) if _is_signalled(row, programs) else (None, None)
        turns.append(Turn(start, end, fields.not_negative(row, "flow_veh_h"), *control))
    return tuple(turn for turn in turns if turn.flow_veh_h)


def _is_signalled(row: Row, programs: Mapping[str, Program]) -> bool:
    """Say whether a turn has a signal. NA in both cells is no signal, even where a signal has that id."""
    lacks_its_link = row.text("signal") in programs and not row.text("link_index")
    return bool(row.entry("signal") or row.entry("link_index") or lacks_its_link)


def _lane(row: Row, arriving_veh_h: float, leaving_veh_h: float) -> Lane:
    entering = fields.not_negative(row, "entering_veh_h", max(leaving_veh_h - arriving_veh_h, 0.0))
    if leaving_veh_h > (1 + COUNTING_ERROR) * (entering + arriving_veh_h):
        raise row.error(
            "entering_veh_h",
            f"{entering + arriving_veh_h:g} veh/h reach this lane, but its turns take away {leaving_veh_h:g}. "
            "Correct the flows, or leave this cell empty to make up the difference.",
        )
    return Lane(
        row.text("lane"),
        fields.name(row, "road"),
        fields.positive(row, "length_m"),
        fields.positive(row, "speed_km_h"),
        entering,
        fields.positive(row, "saturation_veh_h", Lane.saturation_veh_h),
        fields.yes_or_no(row, "in_area", default=True),
    )


def _require_ways_in_and_out(network: Network, rows: Mapping[str, Row], leaving: Mapping[str, float]) -> None:
    """Require a way in and a way out for every lane, since the flow equations of a closed ring have no solution."""
    steps = [(turn.from_lane, turn.to_lane) for turn in network.turns]
    fed = _reached([lane.id for lane in network.lanes if lane.entering_veh_h], steps)
    exits = [lane for lane, flow in network.flow_veh_h.items() if leaving[lane] < flow]
    drained = _reached(exits, [(end, start) for start, end in steps])
    for lane in network.lane:
        if lane not in fed or lane not in drained:
            missing = "no way in" if lane not in fed else "no way out"
            raise rows[lane].error("lane", f"the traffic on '{lane}' has {missing}. Check its rows in turns.csv.")


def _reached(starts: Iterable[str], steps: Iterable[tuple[str, str]]) -> set[str]:
    ahead = defaultdict(set)
    for start, end in steps:
        ahead[start].add(end)
    reached = front = set(starts)
    while front := {end for start in front for end in ahead[start]} - reached:
        reached |= front
    return reached


def _movement(row: Row, start: str, end: str, network: Network) -> MovementId:
    movement = fields.name(row, start), fields.name(row, end)
    if movement not in network.movements:
        wrong = end if any(road == movement[0] for road, _ in network.movements) else start
        raise row.error(wrong, "turns.csv has no signalled flow from road '{}' to '{}'. Correct it.".format(*movement))
    return movement


def _roads(network: Network, turn: Turn) -> MovementId:
    return network.lane[turn.from_lane].road, network.lane[turn.to_lane].road


def _next_signalled_turns(network: Network, first: Turn) -> list[tuple[Turn, float, float]]:
    """List the signalled turns that come next after `first`, each with the flow from it and the travel time."""
    found, streams = [], [(first.to_lane, first.flow_veh_h, 0.0)]
    for _ in range(MOST_PLATOON_LANES):
        onward = [
            (turn, flow * turn.flow_veh_h / network.flow_veh_h[lane], time_s + network.lane[lane].free_time_s)
            for lane, flow, time_s in streams
            for turn in network.turns_from[lane]
        ]
        found += [stream for stream in onward if stream[0].signal]
        least = LEAST_PLATOON_SHARE * first.flow_veh_h
        streams = [(turn.to_lane, flow, time_s) for turn, flow, time_s in onward if not turn.signal and flow > least]
    return found
