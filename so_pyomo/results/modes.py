"""Each mode's delay under two plans, over the seeds on which both ran."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from so_pyomo.intervals import half_width
from so_pyomo.simulators.runner import Record
from so_pyomo.traffic.measurement import ClassDelay
from so_pyomo.traffic.modes import MODES, mode_of

# Judgements. A mode is clearly worse off by a rise that is beyond noise, or by a large one on most seeds.
NOTICEABLE_S, LARGE_S, LARGE_SHARE = 1.0, 5.0, 0.5
COLUMNS = [
    *("mode", "classes", "count", "people", "delay_before_s", "delay_before_ci_s", "delay_after_s", "delay_after_ci_s"),
    *("delay_change_s", "delay_change_ci_s", "person_hours_saved", "person_hours_saved_ci", "worse_off"),
]


def modes_table(before: Sequence[Record], after: Sequence[Record]) -> pd.DataFrame:
    """Compare each mode's delay before and after. Each `_ci` is the half-width of a 95% interval."""
    old, new = ({r.seed: r.measurement.classes for r in runs if r.measurement} for runs in (before, after))
    rows = []
    for mode in MODES:
        pairs = [(_of_mode(old[seed], mode), _of_mode(new[seed], mode)) for seed in old if seed in new]
        if pairs := [pair for pair in pairs if pair[0].count and pair[1].count]:
            classes = sorted({name for run in old.values() for name in run if mode_of(name) == mode})
            rows.append([mode, " ".join(classes), *_figures(np.array(pairs))])
    return pd.DataFrame(rows, columns=COLUMNS).round(3)


def worse_off(modes: pd.DataFrame) -> Iterator[str]:
    for row in modes[modes.worse_off.astype(bool)].itertuples():
        interval = "" if np.isnan(row.delay_change_ci_s) else f" ± {row.delay_change_ci_s:.1f}"
        yield (
            f"{row.mode.capitalize()} (SUMO class {row.classes.replace(' ', ', ')}) are worse off: their delay goes "
            f"from {row.delay_before_s:.1f} s to {row.delay_after_s:.1f} s, "
            f"a rise of {row.delay_change_s:.1f}{interval} s."
        )


def _of_mode(classes: dict[str, ClassDelay], mode: str) -> ClassDelay:
    own = [delay for name, delay in classes.items() if mode_of(name) == mode]
    return ClassDelay(*map(sum, zip(ClassDelay(0, 0, 0, 0), *own, strict=True)))


def _figures(pairs: np.ndarray) -> list[Any]:
    """Give one mode's figures from `pairs`, which is by seed, plan and field."""
    count, delay_s, people, person_delay_s = pairs.transpose(2, 1, 0)
    before_s, after_s = delay_s / count
    change_s, saved_h = after_s - before_s, (person_delay_s[0] - person_delay_s[1]) / 3600
    beyond_noise = change_s.mean() >= NOTICEABLE_S and change_s.mean() > half_width(change_s)
    large = min(change_s.mean(), np.median(change_s)) >= max(LARGE_S, LARGE_SHARE * before_s.mean())
    estimates = [
        figure for sample in (before_s, after_s, change_s, saved_h) for figure in (sample.mean(), half_width(sample))
    ]
    return [count[0].mean(), people[0].mean(), *estimates, bool(beyond_noise or large)]
