"""Write the invented trip records of data/fleet: a 10% sample of five working days in the six-region town.

Usage: python scripts/examples/fleet_example_trips.py
"""

from pathlib import Path

import numpy as np
import pandas as pd

from so_pyomo.files.output import write_csv
from so_pyomo.fleet import Fleet

FOLDER = Path(__file__).parents[2] / "data" / "fleet"
SAMPLE_SHARE, DAYS, ZONES_PER_REGION = 0.1, 5, 3


def demand_at(hour: int, morning: np.ndarray) -> np.ndarray:
    """The morning's riders go home in the evening, and flows balance in between."""
    if 6 <= hour < 10:
        return morning
    if 16 <= hour < 20:
        return morning.T
    return (morning + morning.T) / 2 * (0.15 if hour < 6 else 0.6)


def main() -> None:
    town, rng = Fleet.load(FOLDER / "fleet.toml"), np.random.default_rng(0)
    rows = []
    for hour in range(24 * DAYS):
        counts = rng.poisson(SAMPLE_SHARE * demand_at(hour % 24, town.requests_per_hour[0]))
        for pair in np.ndindex(counts.shape):
            for _ in range(counts[pair]):
                zones = np.array(pair) * ZONES_PER_REGION + rng.integers(1, ZONES_PER_REGION + 1, 2)
                rows.append((hour + rng.random(), town.travel_hours[0][pair] * rng.gamma(9, 1 / 9), *zones))
    trips = pd.DataFrame(sorted(rows), columns=["start", "hours", "origin", "destination"])
    # The faults that real records have: cancelled rides, meters left running, and zones that are not on the map.
    cancelled, left_running, off_the_map = np.split(rng.permutation(len(trips))[:21], [9, 13])
    trips.loc[cancelled, "hours"] = 0
    trips.loc[left_running, "hours"] = 23.5
    trips.loc[off_the_map, "destination"] = 99
    for place, (name, hours) in enumerate({"pickup": trips.start, "dropoff": trips.start + trips.hours}.items()):
        trips.insert(place, name, (pd.Timestamp("2025-03-17") + pd.to_timedelta(hours, "h")).dt.floor("s"))
    write_csv(FOLDER / "trips.csv", trips.drop(columns=["start", "hours"]))
    regions = np.repeat(town.regions, ZONES_PER_REGION)
    write_csv(FOLDER / "zones.csv", pd.DataFrame({"zone": np.arange(len(regions)) + 1, "region": regions}))


if __name__ == "__main__":
    main()
