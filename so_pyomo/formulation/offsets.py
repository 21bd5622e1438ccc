"""A coarse search over offsets, to start the solver in a good basin."""

from collections.abc import Callable, Mapping

import numpy as np

from so_pyomo.search.problem import Point

# All three are judgements that trade time against the quality of a start.
SHIFTS = np.arange(10) / 10
SWEEPS = 2
MOST_MOVES = 200  # each prices the whole network, so a city would otherwise cost its size squared


def climb_offsets(
    point: Point,
    places: Mapping[str, int],
    tree: Mapping[str, str],
    objective: Callable[[Point], Point],
    rng: np.random.Generator,
) -> Point:
    """Shift each branch of the tree by the best share of a cycle. `places` finds each offset in the point.

    Moving one signal alone would repair one green wave by breaking the next.
    """
    branches: dict[str, list[int]] = {}
    for name, place in places.items():
        ancestor: str | None = name
        while ancestor is not None:
            branches.setdefault(ancestor, []).append(place)
            ancestor = tree.get(ancestor)
    moves = [branch for name, branch in branches.items() if name in places]
    order = np.concatenate([rng.permutation(len(moves)) for _ in range(SWEEPS)])
    for move in order[:MOST_MOVES]:
        shifted = np.tile(point, (len(SHIFTS), 1))
        shifted[:, moves[move]] += SHIFTS[:, None]
        point = shifted[np.argmin(objective(shifted))]
    return point
