"""A trip counts once however often it is listed, and trips that only look alike all count."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from so_pyomo.fleet import from_trips, replay
from tests.fleet.records.made_up import by_hour, has_note, poisson_trips, saved

DAY = poisson_trips(by_hour(np.ones(24)))


def coarse(seed=0, factor=10):
    """Each quarter of an hour has many trips that look alike."""
    table = poisson_trips(by_hour(np.full(12, factor)), minutes=15, seed=seed)
    return table.assign(pickup=table.pickup.dt.floor("15min"), dropoff=table.dropoff.dt.floor("15min"))


def with_ids(table, first=0, column="ride_id"):
    return table.assign(**{column: np.arange(first, first + len(table))})


def read(folder, *tables):
    return from_trips([saved(table, folder, f"{number}.csv") for number, table in enumerate(tables)])


@pytest.mark.parametrize("table", [DAY, coarse(), with_ids(DAY), with_ids(coarse())], ids=list("abcd"))
def test_overlapping_files_give_the_demand_of_the_whole(tmp_path, table):
    whole = from_trips(saved(table, tmp_path))
    late = table[200:].sample(frac=1, random_state=0)
    files = [saved(late, tmp_path, "late.parquet"), saved(table[:330], tmp_path, "early.csv")]
    result = from_trips(files)
    assert (whole.kept, result.kept, result.dropped) == (len(table), len(table), {"repeated": 130})
    assert np.array_equal(result.fleet.requests_per_hour, whole.fleet.requests_per_hour)
    assert (has_note(result, "130 in"), has_note(result, "too low")) == (True, False)
    played = replay(whole.fleet, files, controller="none")
    assert (played.requests, has_note(played, "too easy")) == (len(table), False)


def test_copies_in_an_archive_count_once(tmp_path):
    table = coarse()
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, separator in {"a.csv": ",", "copy/a.csv": ";", "copy/b.csv": "\t"}.items():
            archive.writestr(name, table.to_csv(index=False, sep=separator))
    assert from_trips(tmp_path / "all.zip").kept == len(table)


def test_rounded_times_are_compared_before_they_are_spread(tmp_path):
    table = coarse()
    table["trip_seconds"] = np.random.default_rng(1).integers(300, 900, len(table))
    result = read(tmp_path, table[:900], table[500:])
    assert (result.kept, has_note(result, "rounded to 15 min")) == (len(table), True)


def test_a_sample_or_a_revised_export_adds_only_its_new_trips(tmp_path):
    assert read(tmp_path, DAY[::7], DAY).kept == len(DAY)
    assert read(tmp_path, DAY.drop(index=[5, 50]), DAY.drop(index=[9, 90])).kept == len(DAY)
    assert read(tmp_path, DAY[:101], DAY[100:]).kept == len(DAY)


@pytest.mark.parametrize("factor", [0.1, 1, 10])
def test_two_operators_with_coarse_records_both_count(tmp_path, factor):
    large, other = coarse(), coarse(seed=1, factor=factor)
    for tables in ((large, other), (with_ids(large), with_ids(other))):
        result = read(tmp_path, *tables)
        assert (result.kept, has_note(result, "chance explains")) == (len(large) + len(other), True)


def test_a_coarse_file_may_be_cut_anywhere(tmp_path):
    table = coarse()
    assert read(tmp_path, table[:333], table[333:1001], table[1001:]).kept == len(table)


def test_ids_decide_where_there_are_any(tmp_path):
    numbered = with_ids(DAY)
    assert read(tmp_path, numbered, with_ids(DAY, first=5000)).kept == 2 * len(DAY)
    assert read(tmp_path, pd.concat([numbered, numbered[:40]])).kept == len(DAY)
    resaved = numbered.assign(pickup=DAY.pickup.dt.floor("min"), ride_id=numbered.ride_id.astype(float))
    assert read(tmp_path, numbered[:300], resaved[200:]).kept == len(DAY)


def test_ids_that_cannot_be_compared_hide_no_repeat(tmp_path):
    first = with_ids(DAY[:300])
    for second in (with_ids(DAY[200:]), with_ids(DAY[200:], 900, "trip_id"), DAY[200:]):
        assert read(tmp_path, first, second).kept == len(DAY)


@pytest.mark.parametrize("lost", ["", "NULL", "#DIV/0!", "1.23E+15", "7"])
def test_trips_without_an_id_of_their_own_are_not_one_trip(tmp_path, lost):
    table = with_ids(coarse(), first=100).astype({"ride_id": str})
    table.loc[0 if lost == "7" else len(table) // 2 :, "ride_id"] = lost
    assert read(tmp_path, table).kept == len(table)
