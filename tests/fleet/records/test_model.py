"""The model that is estimated from records, against the one that made them."""

from dataclasses import replace

import numpy as np
import pytest

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, Rule, dispatch, from_trips, optimal, replay, size
from tests.fleet.records.made_up import by_hour, has_note, poisson_trips, saved

WEEK = np.repeat([1, 1, 1, 1, 1.6, 0.5, 0.5], 24)


def gamma(rng, cv, count):
    return rng.gamma(cv**-2, cv**2, count)


@pytest.fixture(scope="module")
def weekly(tmp_path_factory):
    return saved(poisson_trips(by_hour(np.tile(WEEK, 4))), tmp_path_factory.mktemp("weekly"))


@pytest.mark.parametrize("seed", range(3))
def test_poisson_records_give_the_papers_model(tmp_path, seed):
    result = from_trips(saved(poisson_trips(by_hour(np.ones(24 * 28)), seed=seed), tmp_path))
    assert (result.fleet.is_steady, result.fleet.is_poisson, result.day_kinds) == (True, True, ["Mon-Sun"])
    assert result.fit_share == pytest.approx(0.9, abs=0.025)


def test_days_that_differ_are_kept_apart(weekly):
    result = from_trips(weekly, start_hours=[0, 12])
    assert result.day_kinds == ["Mon-Thu", "Fri", "Sat-Sun"]
    assert result.fleet.requests_per_hour.sum(axis=(1, 2)) == pytest.approx(20 * WEEK[::12], rel=0.08)
    assert result.fit_share > 0.88 > 0.8 > result.mean_day_fit_share
    assert from_trips(weekly, mean_day=True).fleet.is_poisson


def test_dispatch_counts_hours_from_monday_and_a_days_rule_serves_all_week(weekly):
    fleet = from_trips(weekly, start_hours=[0, 12], vehicles=20).fleet
    by_week = Rule("event", fleet.regions, levels=[[k, 0] for k in range(14)], threshold=0)
    by_day = Rule("event", fleet.regions, levels=[[1, 0], [2, 0]], threshold=0)
    friday_evening = 4 * 24 + 18
    assert dispatch(fleet, by_week, [0, 20], hour=friday_evening) == [("b", "a", 9)]
    assert dispatch(fleet, by_day, [0, 20], hour=friday_evening) == [("b", "a", 2)]
    with pytest.raises(InputError, match="Monday 00:00"):
        dispatch(fleet, by_week, [0, 20])


def test_a_fleet_without_start_hours_still_stands_for_a_steady_one(weekly, caplog):
    fleet, mean_day = (from_trips(weekly, vehicles=3, mean_day=each).fleet for each in (False, True))
    assert optimal(fleet).cost == pytest.approx(optimal(mean_day).cost, rel=1e-4)
    assert dispatch(fleet, Rule("event", fleet.regions, levels=[2, 0], threshold=0), [0, 3]) == [("b", "a", 2)]
    assert "mean day" in caplog.text and "busiest day" in caplog.text


def test_each_kind_of_variation_is_told_from_the_others(tmp_path):
    rng, days = np.random.default_rng(0), 200
    rates = by_hour(np.repeat(gamma(rng, 0.2, days), 24) * gamma(rng, 0.3, 24 * days))
    variation = from_trips(saved(poisson_trips(rates), tmp_path)).fleet.variation
    assert (variation.day_cv, variation.hour_cv) == pytest.approx((0.2, 0.3), abs=0.03)
    assert max(variation.region_cv, variation.burst_cv) < 0.08


def test_slow_hours_and_slow_days_count_as_busy_ones(tmp_path):
    rng, days = np.random.default_rng(0), 100
    pace = np.outer(gamma(rng, 0.15, days), np.repeat([0.75, 1.25], 12))
    result = from_trips(saved(poisson_trips(by_hour(np.ones(24 * days)), by_hour(pace, 10)), tmp_path))
    assert result.fleet.profiles[0][:, 0] == pytest.approx(np.repeat([0.75, 1.25], 12), abs=0.02)
    assert result.fleet.variation.day_cv == pytest.approx(0.15, abs=0.03)


@pytest.mark.usefixtures("short_runs")
def test_the_file_holds_the_whole_model_and_moves_with_its_records(tmp_path):
    (tmp_path / "old").mkdir()
    factors = np.outer(gamma(np.random.default_rng(0), 0.3, 14), np.linspace(0.2, 2, 24))
    fleet = from_trips(saved(poisson_trips(by_hour(factors)), tmp_path / "old"), min_minutes=2).fleet
    fleet.save(tmp_path / "old" / "fleet.toml")
    loaded = Fleet.load((tmp_path / "old").rename(tmp_path / "new") / "fleet.toml")
    assert loaded.variation == fleet.variation and fleet.variation.day_cv > 0.1
    assert np.array_equal(loaded.profiles, fleet.profiles) and len(fleet.profiles[0]) == 24
    assert loaded.records == replace(fleet.records, files=[(tmp_path / "new" / "trips.parquet").resolve()])
    assert has_note(size(fleet, controller="static", target_share=0.5, effort=0.01), "Not replayed")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[variation]\nday_cv = -1", "variation: day_cv is -1"),
        ("[variation]\ndaycv = 1", "day_cv"),
        ("profile = [[1, 1]]", "interval 1: profile row 1 needs 1"),
        ("[records]\nfiles = 3", "records: files is 3"),
        ('[records.centres]\na = "here"', "the centre of a"),
    ],
)
def test_mistakes_in_the_file_are_named(tmp_path, lines, message):
    Fleet(1, 1, ["a"], [Interval([[1]], [[5]])]).save(tmp_path / "fleet.toml")
    (tmp_path / "fleet.toml").write_text((tmp_path / "fleet.toml").read_text() + lines)
    with pytest.raises(InputError, match=message):
        Fleet.load(tmp_path / "fleet.toml")


@pytest.mark.usefixtures("short_runs")
def test_a_size_holds_on_other_days_where_that_of_a_mean_day_does_not(tmp_path):
    rng, hours = np.random.default_rng(0), 168 * 12
    peaks = np.tile(1 + 0.6 * np.sin(np.arange(24) * np.pi / 12), hours // 24)
    factors = np.tile(WEEK, 12) * peaks * np.repeat(gamma(rng, 0.15, hours // 24), 24) * gamma(rng, 0.2, hours)
    table = poisson_trips(by_hour(factors, [[40]]))
    seen, unseen = saved(table[: len(table) // 2], tmp_path), saved(table[len(table) // 2 :], tmp_path, "b.parquet")
    fleets = (from_trips(seen, mean_day=mean_day).fleet for mean_day in (False, True))
    sized = (size(replace(fleet, records=None), controller="none") for fleet in fleets)
    ours, papers = (replay(each.simulation.fleet, unseen).served_share for each in sized)
    assert papers < 0.92 < 0.935 < ours < 0.975


def test_the_green_taxis_keep_their_promise(shared):
    trips, zones = shared / "taxi" / "green-2025-11.parquet", shared / "taxi" / "zones.csv"
    fleet = from_trips(trips, zones=zones, start_hours=[0, 6, 10, 16, 20], vehicles=55).fleet
    result = replay(fleet, trips, controller="event")
    assert result.lost_share == pytest.approx(1 - result.promised_share, rel=0.2)
