import shlex
import shutil

import pandas as pd
import pytest
from scipy.stats import ttest_rel

import so_pyomo
from tests.report.pages import Page


@pytest.fixture
def copied(studied, tmp_path):
    return shutil.copytree(studied, tmp_path / "copy")


def test_the_settings_are_ranked_and_tested(studied):
    page, results = Page(studied), pd.read_csv(studied / "results.csv")
    means = results.groupby("setting").after.mean()
    assert f"{means.idxmin()} is lowest, at {means.min():.1f} s" in page.text
    best = results[results.setting == means.idxmin()]
    row = page.rows_of(means.idxmin())[0]
    assert float(row[6]) == pytest.approx(ttest_rel(best.after, best.before, alternative="less").pvalue, abs=1e-3)
    assert page.plots() == ["Empirical cdfs", "The objective against the budget"]
    assert "--budget 3 --validate 2" in page.text and "sumo 1." in page.text
    assert "on <b>/a.sumocfg" in page.text
    assert shlex.join(["study", str(studied.parent / "my study.toml"), "--out", "out-again"]) in page.text


def test_a_cell_gets_its_page_only_when_asked(copied):
    cell = copied / pd.read_csv(copied / "results.csv").folder[0]
    assert not (cell / "report.html").exists()
    so_pyomo.write_report(cell)
    assert Page(cell).rows_of("EB wA")


def test_settings_that_measure_different_things_are_not_ranked(copied):
    tests = pd.read_csv(copied / "comparisons.csv")
    tests[tests.against == "existing"].to_csv(copied / "comparisons.csv", index=False)
    so_pyomo.write_report(copied)
    assert "cannot all be compared" in Page(copied).text and "is lowest" not in Page(copied).text


@pytest.mark.parametrize(("status", "finding"), [("ok", "cannot be ranked"), ("It broke.", "4 of 4 cells have no")])
def test_a_study_without_figures_says_so(status, finding, copied):
    results = pd.read_csv(copied / "results.csv").assign(status=status, before=None, after=None, gain=None)
    results.to_csv(copied / "results.csv", index=False)
    for name in ("replications.csv", "comparisons.csv", "progress.csv"):
        pd.read_csv(copied / name).head(0).to_csv(copied / name, index=False)
    so_pyomo.write_report(copied)
    assert finding in Page(copied).text and not Page(copied).plots()
