import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from so_pyomo.study.statistics import cdf_table, comparisons_table, paired_test


def replications(after, before):
    """`after` maps each setting to an array of search seeds by fresh seeds."""
    rows = [
        ("city", seed, setting, plan, 100 * seed + index, value)
        for setting, values in after.items()
        for plan, array in (("before", before), ("after", values))
        for (seed, index), value in np.ndenumerate(array)
    ]
    return pd.DataFrame(rows, columns=["scenario", "seed", "setting", "plan", "fresh_seed", "value"])


def test_tests_agree_with_scipy_and_pair_by_seed_not_by_row():
    a, b, before = np.random.default_rng(1).normal([[[10]], [[11]], [[12]]], size=(3, 4, 6))
    runs = replications({"a": a, "b": b}, before).sample(frac=1, random_state=1)
    tests = comparisons_table(runs, {"a": "delay", "b": "delay"})
    for setting, against, ours, theirs in [("a", "b", a, b), ("b", "a", b, a), ("a", "existing", a, before)]:
        own = tests[(tests.setting == setting) & (tests.against == against)]
        overall = stats.ttest_rel(ours.mean(axis=1), theirs.mean(axis=1), alternative="less")
        assert own[own.seed.isna()][["pairs", "p_value"]].to_numpy().tolist() == [[4, pytest.approx(overall.pvalue)]]
        by_seed = stats.ttest_rel(ours, theirs, axis=1, alternative="less")
        assert own.dropna(subset="seed").sort_values("seed").p_value.to_numpy() == pytest.approx(by_seed.pvalue)


def test_failed_runs_drop_their_pair_and_other_measures_are_not_compared():
    after = {"a": np.array([[1, 2, np.nan]]), "b": np.array([[5.0, 7, 9]])}
    tests = comparisons_table(replications(after, np.array([[3.0, 6, 9]])), {"a": "delay", "b": "vehicles"})
    assert set(tests.against) == {"existing"}
    assert tests.dropna(subset="seed")[["pairs", "gain"]].to_numpy().tolist() == [[2, 3], [3, -1]]


@pytest.mark.parametrize(("against", "p_value"), [([1, 2], np.nan), ([2, 3], 0), ([0, 1], 1)])
def test_gains_without_spread(against, p_value):
    assert paired_test(np.array([1, 2]), np.array(against))["p_value"] == pytest.approx(p_value, nan_ok=True)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.lists(st.integers(0, 5), min_size=1, max_size=12))
def test_the_cdf_agrees_with_scipy(values):
    array = np.array([values], dtype=float)
    table, expected = cdf_table(replications({"a": array}, array + 1)).query("plan == 'after'"), stats.ecdf(values).cdf
    assert table.value.tolist() == expected.quantiles.tolist()
    assert table.share.to_numpy() == pytest.approx(expected.probabilities)
