"""Which region each place is in: by a grouping that is given, or by k-means over the trips' ends."""

import warnings

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2, vq
from scipy.sparse.csgraph import dijkstra

from so_pyomo.fleet.records.read.log import TripLog
from so_pyomo.fleet.records.read.places import UNKNOWN, Places
from so_pyomo.fleet.records.read.stations import as_decimal
from so_pyomo.fleet.records.read.zones import zone_key
from so_pyomo.fleet.records.recipe import Grouping

_EARTH_KM = 6371
# All of these are judgements.
_SAMPLED_ENDS, _SAMPLED_TRIPS, _LANDMARKS, _RESTARTS = 10_000, 1_000_000, 32, 5
_LOCATED_SHARE = 0.8  # of the trips' ends, for coordinates to be used
_LEAST_REACH_KM, _REACH_TO_RADIUS = 10.0, 5


def regions_of(places: Places, grouping: Grouping, regions: list[str]) -> np.ndarray:
    """Return the number of each place's region among `regions`. The extra last entry is for the place UNKNOWN."""
    numbers = {region: number for number, region in enumerate(regions)}
    found = np.full(len(places) + 1, UNKNOWN, np.int32)
    if grouping.centres:
        points = places.points
        located = np.flatnonzero(np.isfinite(points[:, 0]))
        nearest, km = _nearest(_in_km(points[located]), _in_km(np.array(list(grouping.centres.values()))))
        of_centre = np.array([numbers.get(region, UNKNOWN) for region in grouping.centres])
        found[located] = np.where(km <= grouping.reach_km, of_centre[nearest], UNKNOWN)
    of_zone = {zone_key(zone): region for region, zones in grouping.zones.items() for zone in zones}
    # A listed zone that the records lack may be there in another spelling, as 4100.1 is of 4100.10.
    of_decimal = {as_decimal(key): of_zone[key] for key in of_zone if key not in places.zone_names and as_decimal(key)}
    for place, key in places.zones.items():
        if (region := of_zone.get(key, of_decimal.get(as_decimal(key)))) is not None:
            found[place] = numbers.get(region, UNKNOWN)
    return found


def group(log: TripLog, places: Places, count: int) -> tuple[Grouping, str]:
    """Group the places into at most `count` regions, the busiest first, and say what they were made from."""
    ends = sum(np.bincount(each[each != UNKNOWN], minlength=len(places)) for each in (log.origin, log.destination))
    weights, points = np.asarray(ends), places.points
    located = np.isfinite(points[:, 0]) & (weights > 0)
    if weights[located].sum() < _LOCATED_SHARE * weights.sum():
        return _by_travel_time(log, places, weights, count), "the travel times between the zones"
    centres, reach_km = _centres(points[located], weights[located], count)
    grouping = Grouping({}, dict(zip(_names(len(centres)), centres.tolist(), strict=True)), reach_km)
    # Zones are listed too, for records that name them without coordinates.
    found = regions_of(places, grouping, list(grouping.centres))
    return Grouping(_zones_by_region(places, found), grouping.centres, reach_km), "the coordinates"


def _centres(points: np.ndarray, weights: np.ndarray, count: int) -> tuple[np.ndarray, float]:
    """Find the centres in degrees, and their reach. Far-off points are left out, or a bad fix would take a centre."""
    km = _in_km(points)
    sample = km[_sampled(km, weights, _SAMPLED_ENDS)]
    middle = np.median(sample, axis=0)
    radius = np.quantile(np.linalg.norm(sample - middle, axis=1), 0.9)
    reach_km = float(np.ceil(max(_LEAST_REACH_KM, _REACH_TO_RADIUS * radius)))
    near = np.linalg.norm(km - middle, axis=1) <= reach_km
    x, y, z = _k_means(km[near], weights[near], count).T
    return np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).T.round(5), reach_km


def _by_travel_time(log: TripLog, places: Places, weights: np.ndarray, count: int) -> Grouping:
    """Group zones that are about equally far, by chains of trips, from each of some landmarks."""
    some = slice(None, None, len(log) // _SAMPLED_TRIPS + 1)
    known = (log.origin[some] != UNKNOWN) & (log.destination[some] != UNKNOWN)
    origin, destination, seconds = (each[some][known] for each in (log.origin, log.destination, log.duration_s))
    pairs, shape = (np.minimum(origin, destination), np.maximum(origin, destination)), (len(places),) * 2
    graph, trips = (sparse.csr_array((each, pairs), shape, float) for each in (seconds, np.ones(len(seconds))))
    # A mean of few trips may be short by chance, and every chain would take that short cut.
    graph.data *= (1 + 1 / trips.data) / trips.data
    zones = np.array([place for place, _ in sorted(places.zones.items(), key=lambda each: each[1]) if weights[place]])
    landmarks = zones[np.unique(_sampled(np.arange(len(zones))[:, None], weights[zones], _LANDMARKS))]
    far = dijkstra(graph, directed=False, indices=landmarks).T[zones]
    far[np.isinf(far)] = 2 * far[np.isfinite(far)].max() + 1
    found = np.full(len(places), UNKNOWN)
    found[zones] = _nearest(far, _k_means(far, weights[zones], count))[0]
    return Grouping(_zones_by_region(places, found))


def _k_means(points: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    sample = points[_sampled(points, weights, _SAMPLED_ENDS)]
    count = min(count, len(np.unique(sample, axis=0)))
    with warnings.catch_warnings(action="ignore"):  # about empty clusters, which are left out below
        tries = [kmeans2(sample, count, iter=20, minit="++", seed=seed)[0] for seed in range(_RESTARTS)]
    centres = min(tries, key=lambda each: np.square(vq(sample, each)[1]).sum())
    sizes = np.bincount(vq(sample, centres)[0], minlength=count)
    return centres[np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]]


def _sampled(points: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
    """Pick indexes of points in proportion to their weights, whatever the order of the rows that they came from."""
    order = np.lexsort(points.round(3).T)
    shares = weights[order].cumsum() / weights.sum()
    return order[np.searchsorted(shares, (np.arange(size) + 0.5) / size)]


def _nearest(points: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return vq(points, centres) if len(points) else (np.zeros(0, int), np.zeros(0))


def _in_km(points: np.ndarray) -> np.ndarray:
    """Convert degrees to km from the Earth's centre, so distances hold at any latitude and across the date line."""
    latitude, longitude = np.radians(points).T
    across = np.cos(latitude)
    return _EARTH_KM * np.column_stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])


def _names(count: int) -> list[str]:
    return [f"region {number + 1}" for number in range(count)]


def _zones_by_region(places: Places, found: np.ndarray) -> dict[str, list[str]]:
    names = _names(found.max() + 1)
    zones: dict[str, list[str]] = {name: [] for name in names}
    for place, key in places.zones.items():
        if found[place] != UNKNOWN:
            zones[names[found[place]]].append(places.zone_names[key])
    return {name: sorted(members, key=natural_order) for name, members in zones.items() if members}


def natural_order(name: str) -> tuple[bool, int, str]:
    """Return a sort key that orders numbers by their value, and "region 10" after "region 9"."""
    number = name.removeprefix("region ")
    return not number.isdecimal(), int(number) if number.isdecimal() else 0, name.casefold()
