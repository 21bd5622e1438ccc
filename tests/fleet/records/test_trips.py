import numpy as np
import pandas as pd
import pytest

from so_pyomo.errors import InputError
from so_pyomo.files.tables import blocks
from so_pyomo.fleet import from_trips
from tests.fleet.systems import EXAMPLES

ZONES = EXAMPLES / "zones.csv"
HEADER = "pickup,dropoff,origin,destination\n"
OPTIONS = {"zones": ZONES, "start_hours": [0, 6, 13]}


@pytest.fixture(scope="module")
def table():
    return pd.read_csv(EXAMPLES / "trips.csv", parse_dates=["pickup", "dropoff"])


@pytest.fixture(scope="module")
def plain():
    return from_trips(EXAMPLES / "trips.csv", **OPTIONS)


def assert_same(result, expected):
    assert (result.dropped, result.first_day, result.days) == (expected.dropped, expected.first_day, expected.days)
    assert np.array_equal(result.fleet.requests_per_hour, expected.fleet.requests_per_hour)
    assert result.fleet.travel_hours == pytest.approx(expected.fleet.travel_hours, rel=1e-4)


def from_text(tmp_path, text, **options):
    (tmp_path / "trips.csv").write_text(text, encoding="utf-8")
    return from_trips(tmp_path / "trips.csv", **options)


def test_rates_and_times_match_a_plain_count(table, plain):
    region = pd.read_csv(ZONES).set_index("zone").region
    minutes = (table.dropoff - table.pickup).dt.total_seconds() / 60
    chosen = table.origin.map(region).eq("hills") & table.destination.map(region).eq("centre")
    chosen &= table.pickup.dt.hour.between(6, 12) & minutes.between(1, 180)
    where = 1, plain.fleet.regions.index("hills"), plain.fleet.regions.index("centre")
    assert plain.fleet.requests_per_hour[where] == pytest.approx(chosen.sum() / 5 / 7, rel=1e-4)
    assert plain.fleet.travel_hours[where] * 60 == pytest.approx(minutes[chosen].mean(), rel=1e-4)
    assert plain.dropped == {"zero or negative duration": 9, "unknown zone": 8, "longer than 180 min": 4}
    assert plain.rows == len(table)
    scaled = from_trips(EXAMPLES / "trips.csv", scale=10, **OPTIONS).fleet
    assert scaled.requests_per_hour == pytest.approx(10 * plain.fleet.requests_per_hour)


@pytest.mark.parametrize(
    ("date_format", "separator", "encoding"),
    [
        ("%d.%m.%Y %H:%M:%S", ";", "cp1252"),
        ("%m/%d/%Y %I:%M:%S %p", ",", "utf-8-sig"),
        ("%d/%m/%y %H:%M:%S", "\t", "utf-16"),
        ("%Y/%m/%d %H:%M:%S.000", "|", "utf-8"),
        ("%Y-%m-%dT%H:%M:%S-05:00", ",", "utf-8"),
        ("%d-%b-%Y %H:%M:%S", ",", "utf-8"),
        ("%a, %B %d, %Y %H:%M:%S", ",", "utf-8"),
    ],
)
def test_spreadsheet_spellings_give_the_same_fleet(tmp_path, table, plain, date_format, separator, encoding):
    text = table.assign(note="é").rename(columns=str.upper).to_csv(sep=separator, index=False, date_format=date_format)
    (tmp_path / "trips.csv").write_bytes(f"Trips in März\n\n{text}\n".replace("\n", "\r\n").encode(encoding))
    assert_same(from_trips(tmp_path / "trips.csv", **OPTIONS), plain)


def test_day_numbers_and_unix_times(tmp_path, table, plain):
    numbers = table.assign(
        pickup=(table.pickup - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1),
        dropoff=(table.dropoff - pd.Timestamp("1970-01-01")) // pd.Timedelta(seconds=1),
    )
    assert_same(from_text(tmp_path, numbers.to_csv(index=False, sep=";", decimal=","), **OPTIONS), plain)


def test_parquet_with_a_time_zone_and_other_column_names(tmp_path, table, plain):
    local = table.assign(**{name: table[name].dt.tz_localize("America/New_York") for name in ("pickup", "dropoff")})
    renamed = local.astype({"origin": float, "destination": "category"}).rename(columns={"origin": "From"})
    renamed.to_parquet(tmp_path / "trips.parquet")
    assert_same(from_trips(tmp_path / "trips.parquet", origin_column="from", **OPTIONS), plain)
    with pytest.raises(InputError, match="--origin-column"):
        from_trips(tmp_path / "trips.parquet")


def test_small_blocks_give_the_same_fleet(tmp_path, table, plain, monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 5000)
    assert_same(from_text(tmp_path, table.assign(note="two\nlines").to_csv(index=False), **OPTIONS), plain)


def test_unclear_day_and_month_need_a_flag(tmp_path):
    text = HEADER + "03/04/2025 08:00,03/04/2025 08:10,a,b\n04/04/2025 08:00,04/04/2025 08:10,b,a\n"
    with pytest.raises(InputError, match=r"'03/04/2025'.*--date-order"):
        from_text(tmp_path, text)
    assert from_text(tmp_path, text, date_order="day-first").first_day == "2025-04-03"
    assert from_text(tmp_path, text, date_order="month-first").first_day == "2025-03-04"


def test_broken_rows_and_stray_dates_are_counted(tmp_path, plain):
    extra = (
        "2009-01-01 00:00:00,2009-01-01 00:10:00,1,2\n2025-02-30 08:00,2025-02-30 08:09,1,2\n,,1,2\n2025-03,1\n,,,\n"
    )
    result = from_text(tmp_path, (EXAMPLES / "trips.csv").read_text() + extra, **OPTIONS)
    added = {"on a stray date with hardly any trips": 1, "missing or unreadable time": 2, "wrong number of cells": 1}
    assert result.dropped == plain.dropped | added
    assert np.array_equal(result.fleet.requests_per_hour, plain.fleet.requests_per_hour)


def test_pairs_without_trips_get_travel_times_and_quiet_days_count(tmp_path):
    result = from_text(
        tmp_path, HEADER + "2025-03-01 08:00,2025-03-01 08:10,a,b\n2025-03-04 08:00,2025-03-04 08:20,B,c"
    )
    assert (result.fleet.travel_hours[0] * 60).round().tolist() == [[10, 10, 30], [10, 10, 20], [30, 20, 10]]
    assert result.days == 4
    assert any("No trip leaves c" in note for note in result.notes)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("", {}, "no usable trip"),
        ("yesterday,today,1,2\n", {}, "1 missing or unreadable time.*yesterday"),
        ("", {"start_hours": [6, 10]}, "begin with 0"),
        ("", {"scale": 0}, "scale is 0"),
    ],
)
def test_bad_input_is_named(tmp_path, rows, options, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, HEADER + rows, **options)


def test_spellings_of_one_zone_or_region_are_merged(tmp_path):
    (tmp_path / "zones.csv").write_text("zone,region\n007,Süd\n1.2E+01,SU\u0308D\n", encoding="utf-8")
    result = from_text(tmp_path, HEADER + "2025-03-01 08:00,2025-03-01 08:10,7.0,12", zones=tmp_path / "zones.csv")
    assert result.fleet.regions == ("Süd",)


def test_a_zone_in_two_regions_is_refused(tmp_path):
    (tmp_path / "zones.csv").write_text("zone,region\n1,a\n1,a\n01,b\n")
    with pytest.raises(InputError, match=r"row 4.*both a and b"):
        from_trips(EXAMPLES / "trips.csv", zones=tmp_path / "zones.csv")


def test_new_york_taxis(shared):
    result = from_trips(shared / "taxi" / "trips.csv", zones=shared / "taxi" / "zones.csv", scale=100)
    assert result.fleet.regions == ("Bronx", "Brooklyn", "EWR", "Manhattan", "Queens", "Staten Island")
    assert (result.rows, result.days, result.dropped["longer than 180 min"]) == (6500, 31, 23)
    assert result.fleet.mean_requests_per_hour == pytest.approx(100 * result.kept / 31 / 24, rel=0.01)
