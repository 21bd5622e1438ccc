"""Routes that make each turning count, however badly the counts of neighbours balance."""

import random
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

Step = TypeVar("Step", bound=Hashable)


def decomposed(turns: Mapping[tuple[Step, ...], int], group: int, seed: int = 0) -> Counter[tuple[Step, ...]]:
    """Decompose turning counts into routes. Each of the `turns` leads from a stop line to the next counted one.

    Where more vehicles arrive than were counted, the surplus ends its trip, and where fewer arrive, trips start.
    A `group` of trips shares each draw, so a larger one gives fewer routes.
    """
    left: dict[Step, Counter[tuple[Step, ...]]] = defaultdict(Counter)  # by stop line: the ways on, and () to end there
    surplus: Counter[Step] = Counter()
    for turn, count in turns.items():
        left[turn[0]][turn[1:]] += count
        surplus[turn[-1]] += count
        surplus[turn[0]] -= count
    for road, count in (+surplus).items():
        left[road][()] = count
    draws, routes = random.Random(seed), Counter[tuple[Step, ...]]()
    starts = [(road, min(group, count - n)) for road, count in (-surplus).items() for n in range(0, count, group)]
    draws.shuffle(starts)
    for start, count in starts:
        for route, size in _trips(start, count, left, draws):
            routes[route] += size
    for start in left:  # what remains goes round a block, and no trip came upon it
        while left[start].total():
            route, size = next(_trips(start, group, left, draws))
            routes[route] += size
    return Counter({route: count for route, count in routes.items() if len(route) > 1})


def _trips(
    start: Step, count: int, left: Mapping[Step, Counter[tuple[Step, ...]]], draws: random.Random
) -> Iterator[tuple[tuple[Step, ...], int]]:
    """Draw routes for `count` vehicles in proportion to the counts that are `left`, and take them from those."""
    while count:
        route, taken = [start], dict[tuple[Step, tuple[Step, ...]], int]()
        while ways := left.get(road := route[-1]):
            if not any(weights := [room - taken.get((road, way), 0) for way, room in ways.items()]):
                break
            way = draws.choices(list(ways), weights)[0]
            taken[road, way] = taken.get((road, way), 0) + 1
            if not way:
                break
            route += way
        size = min([count, *(left[road][way] // times for (road, way), times in taken.items())])
        for (road, way), times in taken.items():
            left[road][way] -= size * times
        count -= size
        yield tuple(route), size


def arrivals(begin_s: float, end_s: float, per_h: float) -> dict[str, str]:
    """Give the attributes of a flow that arrives at random, so that each seed brings other traffic."""
    return {"begin": f"{begin_s:g}", "end": f"{end_s:g}", "period": f"exp({per_h / 3600:.5g})"}


def ends(starts_mid_block: bool, ends_mid_block: bool = True) -> dict[str, str]:
    """Give the attributes that say where a flow of vehicles starts and ends.

    Each route has its own flow. SUMO draws from a route distribution with the random numbers that also find room
    for a departure, so the routes would depend on the queues, and thus on the plan.
    """
    placed = {"departLane": "best", "departSpeed": "avg"} | ({"arrivalPos": "center"} if ends_mid_block else {})
    return placed | ({"departPos": "random_free"} if starts_mid_block else {})
