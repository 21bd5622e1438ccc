"""The mean and the SD of the total link travel time in each run, whichever of them the search minimised."""

from collections.abc import Iterable, Mapping

import pandas as pd

from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.objectives import LinkTimeMean, LinkTimeSd


def link_times_table(records: Mapping[str, Iterable[Record]]) -> pd.DataFrame:
    """List the total link travel time of each run that recorded the links."""
    rows = [
        (plan, record.seed, round(m.values[LinkTimeMean.name], 3), round(m.values[LinkTimeSd.name], 3))
        for plan, runs in records.items()
        for record in runs
        if (m := record.measurement) and m.links
    ]
    return pd.DataFrame(rows, columns=["plan", "seed", "mean_s", "sd_s"])
