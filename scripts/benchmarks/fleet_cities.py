"""Random cities for the fleet benchmarks."""

import numpy as np

from so_pyomo.fleet import Fleet, Interval


def random_city(regions: int, vehicles: int, seed: int, busy_share: float = 0.5) -> Fleet:
    """Regions scattered on a square, with unequal pull. Serving all requests would take `busy_share` of the fleet."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 20, (regions, 2))
    minutes = 5 + np.linalg.norm(places[:, None] - places, axis=2)
    requests = np.outer(rng.lognormal(0, 0.6, regions), rng.lognormal(0, 0.6, regions)) * np.exp(-minutes / 20)
    requests *= busy_share * vehicles / (requests * minutes / 60).sum()
    return Fleet(vehicles, 0.7, [f"region {n + 1}" for n in range(regions)], [Interval(requests, minutes)])
