"""The files of a counted scenario, which keep all its counts so that any other day can be made from them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from so_pyomo.scenarios.counted.daily import DailyCounts
from so_pyomo.traffic.counts import time_of_day

KIND = "counts"  # in the import's record
CONFIG, NETWORK, ROUTES, ADDITIONAL = (f"scenario.{end}" for end in ("sumocfg", "net.xml", "rou.xml", "add.xml"))
ALL_COUNTS = "all_counts.csv"


def all_counts_table(counts: Mapping[str, DailyCounts]) -> pd.DataFrame:
    """Make a plain sheet of counts. Only the busiest class has a row for a bin in which it counted nothing."""
    frames = []
    for junction, own in counts.items():
        days, bins = np.nonzero(np.isfinite(own.values).any(axis=2))
        times = np.array([time_of_day(bin_ * own.step_min) for bin_ in range(own.values.shape[1])])
        where = {"junction": junction, "date": np.array(list(map(str, own.days)))[days], "time": times[bins]}
        wide = pd.DataFrame(own.values[days, bins], columns=pd.MultiIndex.from_tuples(own.columns))
        busiest = wide.sum().groupby(level=0).sum().idxmax()
        for kind in dict.fromkeys(kind for kind, _ in own.columns):
            rows = pd.concat(
                [pd.DataFrame(where | {"minutes": own.step_min, "class": kind}), _written(wide[kind])], axis=1
            )
            frames.append(rows if kind == busiest else rows[(wide[kind] != 0).any(axis=1)])
    return pd.concat(frames, ignore_index=True).fillna("")


def _written(counts: pd.DataFrame) -> pd.DataFrame:
    distinct, which = np.unique(counts.to_numpy(), return_inverse=True)
    texts = np.array(["*" if np.isnan(count) else f"{count:.4f}".removesuffix(".0000") for count in distinct], object)
    return pd.DataFrame(texts[which].reshape(counts.shape), columns=counts.columns)
