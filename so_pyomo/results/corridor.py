"""Each direction of the busiest corridor before and after, over the validation's seeds."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from so_pyomo.intervals import half_width
from so_pyomo.simulators.runner import Record

_MEASURES = {"travel_time_s": "travel_time_{}_s", "stops": "stops_{}", "bandwidth_s": "bandwidth_{}_s"}
_PLANS = ("before", "after")
_FIGURES = [name.format(plan + end) for name in _MEASURES.values() for plan in _PLANS for end in ("", "_ci")]


def corridor_table(checks: Mapping[str, Sequence[Record]]) -> pd.DataFrame:
    """Direction 1 is the busier. One with a single stop line has no row."""
    runs = [[run.measurement.corridors for run in checks.get(plan, ()) if run.measurement] for plan in _PLANS]
    rows = []
    for direction in range(2):
        before, after = both = [[e for run in own for e in run[direction : direction + 1] if e] for own in runs]
        if before and after:
            samples = (np.array([getattr(each, measure) for each in own]) for measure in _MEASURES for own in both)
            figures = [figure for sample in samples for figure in (sample.mean(), half_width(sample))]
            rows.append([direction + 1, *before[0][:2], *figures])
    return pd.DataFrame(rows, columns=["direction", "length_m", "free_time_s", *_FIGURES]).round(3)
