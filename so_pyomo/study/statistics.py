"""This module compares settings as the papers do, by empirical cdfs and paired one-sided t-tests."""

import warnings
from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import ttest_rel

EXISTING = "existing"
_TEST_COLUMNS = ["pairs", "mean", "mean_against", "gain", "t", "p_value"]


def paired_test(values: np.ndarray, against: np.ndarray) -> dict[str, float]:
    """Test whether `values` are lower than `against`. `p_value` is NaN for one pair, and where no pair differs."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # about gains that do not vary
        test = ttest_rel(against, values, alternative="greater")
    figures = len(values), values.mean(), against.mean(), (against - values).mean(), test.statistic, test.pvalue
    return dict(zip(_TEST_COLUMNS, figures, strict=True))


def comparisons_table(replications: pd.DataFrame, measures: Mapping[str, str]) -> pd.DataFrame:
    """Test each setting against the existing plan, and against each other setting that measures the same thing.

    A row with a `seed` compares two plans, paired by fresh seed. A row without compares two settings, paired by
    search seed: the runs of one plan are not independent evidence about the method that found it.
    """
    rows = []
    for scenario, runs in replications.groupby("scenario", sort=False):
        by_plan = runs.set_index(["seed", "fresh_seed"]).groupby(["setting", "plan"]).value
        values = dict(iter(by_plan))
        settings = list(runs.setting.unique())
        rivals = [(one, EXISTING, values[one, "before"]) for one in settings]
        rivals += [(a, b, values[b, "after"]) for a, b in permutations(settings, 2) if measures[a] == measures[b]]
        for setting, against, theirs in rivals:
            pairs = pd.concat([values[setting, "after"], theirs], axis=1, join="inner").dropna()
            rows += [{"scenario": scenario, "setting": setting, "against": against, **test} for test in _tests(pairs)]
    columns = ["scenario", "setting", "against", "seed", *_TEST_COLUMNS]
    return pd.DataFrame(rows, columns=columns).astype({"seed": "Int64"})


def cdf_table(replications: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the share of runs at or below each value, over all of a setting's plans and their replications."""
    keys = ["scenario", "setting", "plan"]
    runs = replications.dropna(subset="value")
    groups = runs.groupby(keys, sort=False)
    table = runs[[*keys, "value"]].assign(share=groups.value.rank(method="max", pct=True), order=groups.ngroup())
    return table.sort_values(["order", "value"]).drop(columns="order").drop_duplicates(ignore_index=True)


def _tests(pairs: pd.DataFrame) -> Iterator[dict[str, Any]]:
    if len(pairs):
        by_seed = pairs.groupby(level="seed", sort=False)
        yield {"seed": None, **paired_test(*by_seed.mean().to_numpy().T)}
        for seed, runs in by_seed:
            yield {"seed": seed, **paired_test(*runs.to_numpy().T)}
