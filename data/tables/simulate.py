"""A toy simulator for the tables beside it. Yours takes its place: python simulate.py PLAN SEED

Vehicles arrive at random, drive at the speed limit, and leave each stop line one by one while it is green.
"""

import csv
import heapq
import json
import random
import sys
from collections import defaultdict
from pathlib import Path

PERIOD_S = 1800
HEADWAY_S = 2.0


def read(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def next_green_s(phases, link, time_s):
    """The first moment from `time_s` on at which a link is green."""
    cycle_s = sum(float(phase["duration_s"]) for phase in phases)
    start_s = time_s - (time_s - float(phases[0]["offset_s"])) % cycle_s
    for phase in phases * 2:
        end_s = start_s + float(phase["duration_s"])
        if phase["state"][link] in "Gg" and time_s < end_s:
            return max(time_s, start_s)
        start_s = end_s
    sys.exit(f"Link {link} of signal {phases[0]['signal']} is never green.")


def draw_trips(lanes, turns, rng):
    """Each vehicle's start and route. They do not depend on the plan, so a seed compares plans fairly."""
    for name, lane in lanes.items():
        rate, time_s = float(lane["entering_veh_h"] or 0) / 3600, 0.0
        while rate and (time_s := time_s + rng.expovariate(rate)) < PERIOD_S:
            route, at = [], name
            while choices := [turn for turn in turns if turn["from_lane"] == at]:
                route += rng.choices(choices, [float(turn["flow_veh_h"]) for turn in choices])
                at = route[-1]["to_lane"]
            yield time_s, route


def simulate(plan, seed):
    lanes = {row["lane"]: row for row in read(Path(__file__).with_name("lanes.csv"))}
    trips = list(draw_trips(lanes, read(Path(__file__).with_name("turns.csv")), random.Random(seed)))
    programs, free_at_s, delays_s = defaultdict(list), defaultdict(float), defaultdict(float)
    for phase in read(plan):
        programs[phase["signal"]].append(phase)
    events = sorted((start_s, number, route) for number, (start_s, route) in enumerate(trips) if route)
    while events:
        entered_s, number, (turn, *rest) = heapq.heappop(events)
        lane = lanes[turn["from_lane"]]
        reached_s = entered_s + 3.6 * float(lane["length_m"]) / float(lane["speed_km_h"])
        left_s = max(reached_s, free_at_s[lane["lane"]])
        if turn["signal"]:
            left_s = next_green_s(programs[turn["signal"]], int(turn["link_index"]), left_s)
        free_at_s[lane["lane"]] = left_s + HEADWAY_S
        delays_s[f"{lane['road']}>{lanes[turn['to_lane']]['road']}"] += left_s - reached_s
        if rest:
            heapq.heappush(events, (left_s, number, rest))
    return {"objective": sum(delays_s.values()) / len(trips), "vehicles": len(trips), "movement_delays_s": delays_s}


if __name__ == "__main__":
    print(json.dumps(simulate(sys.argv[1], int(sys.argv[2]))))
