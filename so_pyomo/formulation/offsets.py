"""A coarse search over offsets and choices, to start the solver in a good basin."""

from collections.abc import Callable, Mapping

import numpy as np

from so_pyomo.control.layout import Layout
from so_pyomo.modelling.problem import Point

# These are judgements that trade time against the quality of a start.
SHIFTS = np.arange(10) / 10
SWEEPS = 2
MOST_FLIPS, MOST_TRIED = 3, 30
MOST_MOVES = 50  # each prices the whole network, so a city would otherwise cost its size squared


def climb_offsets(
    point: Point,
    places: Mapping[str, int],
    layout: Layout,
    objective: Callable[[Point], Point],
    rng: np.random.Generator,
) -> Point:
    """Shift each branch of the tree by the best share of a cycle. `places` finds each offset in the point.

    Moving one signal alone would repair one green wave by breaking the next.
    """
    branches: dict[str, list[str]] = {}
    for name in places:
        ancestor: str | None = name
        while ancestor is not None:
            branches.setdefault(ancestor, []).append(name)
            ancestor = layout.tree.get(ancestor)
    moves = [branch for name, branch in branches.items() if name in places]
    order = np.concatenate([rng.permutation(len(moves)) for _ in range(SWEEPS)])
    for move in order[:MOST_MOVES]:
        shifted = np.tile(point, (len(SHIFTS), 1))
        repeats = np.array([layout.repeats(name) for name in moves[move]])
        # The same seconds are twice the share of a half cycle.
        shifted[:, [places[name] for name in moves[move]]] += np.outer(SHIFTS, repeats / repeats.min())
        point = shifted[np.argmin(objective(shifted))]
    return point


def climb_choices(
    point: Point, places: Mapping[int, int | None], objective: Callable[[Point], Point], rng: np.random.Generator
) -> Point:
    """Flip the few choices that gain most. `places` holds each one's place, and that of its signal's offset.

    A signal that starts to keep a cycle also gets its best offset, which meant nothing while it ran free.
    """
    point, left = point.copy(), rng.permutation(list(places))[:MOST_TRIED].tolist()
    for _ in range(min(MOST_FLIPS, len(left))):
        options, flips = [point], [-1]
        for place in left:
            offset = None if point[place] else places[place]
            for shift in SHIFTS[:1] if offset is None else SHIFTS:
                options.append(point.copy())
                options[-1][place] = 1 - point[place]
                options[-1][offset or 0] += shift
                flips.append(place)
        if not (best := int(np.argmin(objective(np.array(options))))):
            break
        point = options[best]
        left.remove(flips[best])
    return point
