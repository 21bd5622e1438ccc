"""An id that has lost its last zero is the same station, unless the records show another."""

import pandas as pd
import pytest

from so_pyomo.fleet import from_trips, replay
from tests.fleet.records.made_up import MONDAY, has_note, saved

MILL, DOCK = ("72.50", "Mill Rd", 52.2), ("80.03", "Dock", 52.3)


def records(folder, *stations, without=()):
    """Three trips from each station to the dock, all in one hour."""
    rows = [(*station, 21.0, *DOCK, 21.0) for station in stations for _ in range(3)]
    parts = "station_id", "station_name", "lat", "lng"
    table = pd.DataFrame(rows, columns=[f"{side}_{part}" for side in ("start", "end") for part in parts])
    table["started_at"] = MONDAY + pd.to_timedelta(480 + table.index, "min")
    table["ended_at"] = table.started_at + pd.Timedelta("9min")
    return saved(table[[name for name in table if not name.endswith(without)]], folder, "trips.csv")


def starts(result):
    trips = result.fleet.requests_per_hour[0].sum(axis=1) * 24 * result.days
    return {region: round(count) for region, count in zip(result.fleet.regions, trips, strict=True) if count}


@pytest.mark.parametrize("without", [(), ("name",), ("lat",), ("name", "lat")])
@pytest.mark.parametrize("spelling", ["72.5", "72,5"])
def test_two_spellings_of_one_station_are_one_region(tmp_path, without, spelling):
    result = from_trips(records(tmp_path, (spelling, "MILL RD.", 52.2003), MILL, without=without))
    assert (starts(result), has_note(result, f"{spelling} was read as 72.50")) == ({"72.50": 6}, True)


@pytest.mark.parametrize("other", [("72.5", "Park", 52.2), ("72.5", "Mill Rd", 52.21)])
def test_another_name_or_place_is_another_station(tmp_path, other):
    file = records(tmp_path, other, MILL)
    assert starts(from_trips(file)) == {"72.5": 3, "72.50": 3}
    (tmp_path / "zones.csv").write_text("zone,region\n72.50,north\n80.03,south\n")
    assert from_trips(file, zones=tmp_path / "zones.csv").dropped == {"unknown zone": 3}


def test_the_name_shows_which_rows_have_lost_their_zero(tmp_path):
    file = records(tmp_path, ("72.5", "Park", 52.4), ("72.5", *MILL[1:]), MILL)
    assert starts(from_trips(file)) == {"72.5": 3, "72.50": 6}
    assert has_note(replay(from_trips(file).fleet, file, controller="none"), "72.5 was read as 72.50")


def test_a_renamed_station_stays_one(tmp_path):
    assert starts(from_trips(records(tmp_path, MILL, ("72.50", "Mill Road", 52.2)))) == {"72.50": 6}


def test_ids_that_count_up_or_are_both_listed_stay_apart(tmp_path):
    file = records(tmp_path, *((key, "", 0) for key in ("3.1", "3.9", "3.10")))
    assert starts(from_trips(file)) == {"3.1": 3, "3.9": 3, "3.10": 3}
    (tmp_path / "zones.csv").write_text("zone,region\n3.1,a\n3.10,b\n80.03,c\n")
    file = records(tmp_path, ("3.1", "", 0), ("3.10", "", 0))
    assert starts(from_trips(file, zones=tmp_path / "zones.csv")) == {"a": 3, "b": 3}


@pytest.mark.parametrize(("built", "played"), [("72.50", "72.5"), ("72.5", "72.50")])
def test_a_replay_finds_the_station_in_its_other_spelling(tmp_path, built, played):
    fleet = from_trips(records(tmp_path, (built, *MILL[1:]))).fleet
    assert replay(fleet, records(tmp_path, (played, *MILL[1:])), controller="none").requests == 3
