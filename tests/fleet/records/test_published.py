"""Records as cities and operators publish them."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.files.tables import blocks
from so_pyomo.fleet import Fleet, from_trips, replay
from tests.fleet.records.made_up import HEADER, MONDAY, by_hour, has_note, poisson_trips, saved
from tests.fleet.systems import quick

ROWS = [f"2025-03-03 {hour:02}:00,2025-03-03 {hour:02}:12,a,b" for hour in range(8, 20)]


def from_text(tmp_path, text, **options):
    (tmp_path / "trips.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return from_trips(tmp_path / "trips.csv", **options)


def minutes(result):
    return 60 * result.fleet.travel_hours[0, 0, -1]


@quick(60)
@given(
    st.lists(st.sampled_from(["ok", '"open', 'shut"', '5" rain', '"a, b"', '"two\nlines"', '""', '"']), max_size=12),
    st.sampled_from([60, 10_000]),
)
def test_no_quote_swallows_a_row(tmp_path_factory, remarks, block_bytes):
    lines = [f"{row},{remark}" for row, remark in zip(ROWS, [*remarks, *["ok"] * 12], strict=False)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_BLOCK_BYTES", block_bytes)
        try:
            result = from_text(tmp_path_factory.mktemp("quotes"), "\n".join([HEADER.strip() + ",remark", *lines]))
        except InputError as error:
            stray = next(number for number, remark in enumerate(remarks) if remark in ('"open', '"'))
            line = 2 + stray + remarks[:stray].count('"two\nlines"')
            assert f"line {line}: a quote is never closed" in str(error)
        else:
            assert (result.rows, result.kept) == (12, 12)


def test_flawed_rows_are_named(tmp_path):
    text = HEADER + "\n".join([ROWS[0], ROWS[1], HEADER.strip(), ROWS[2], "Total,3"])
    result = from_text(tmp_path, text)
    assert (result.kept, result.dropped, result.fleet.regions) == (3, {"wrong number of cells": 1}, ("a", "b"))
    for words in ("line 4: the header is repeated", "'Total,3'"):
        assert has_note(result, words)


def test_a_second_header_in_another_order_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: names the columns again"):
        from_text(tmp_path, f"{HEADER}{ROWS[0]}\npickup,dropoff,destination,origin\n{ROWS[1]}\n")


@pytest.mark.parametrize("rows", ['a,"north\nb,south\n', 'a,"north\nb,"south\n', 'a,"north\nb,south"\n'])
def test_a_stray_quote_in_the_zone_table_is_named(tmp_path, rows):
    (tmp_path / "zones.csv").write_text("zone,region\n" + rows)
    with pytest.raises(InputError, match=r"zones\.csv, line 2: a quote is never closed"):
        from_text(tmp_path, HEADER + ROWS[0], zones=tmp_path / "zones.csv")


@pytest.mark.parametrize(("first_hour", "hours"), [(7, 1), (14, 24), (22, 5), (9, 75), (0, 48)])
def test_rates_come_from_the_time_covered(tmp_path, first_hour, hours):
    pickup = MONDAY + pd.to_timedelta(np.arange(60 * first_hour, 60 * (first_hour + hours), 5), "min")
    result = from_trips(
        saved(pd.DataFrame({"pickup": pickup, "trip_minutes": 7, "origin": 1, "destination": 2}), tmp_path)
    )
    assert (24 * result.days, result.fleet.mean_requests_per_hour) == pytest.approx((hours, 12))


def test_days_missing_from_busy_records_are_not_days_without_demand(tmp_path):
    table = poisson_trips(by_hour(np.repeat([1, 1, 0, 0, 1], 24)))
    result = from_trips(saved(table, tmp_path))
    assert (result.days, result.fleet.mean_requests_per_hour) == pytest.approx((3, len(table) / 72), rel=1e-4)


@pytest.mark.parametrize(
    ("column", "value", "options"),
    [
        ("trip_seconds", '"1,260"', {}),
        ("Duration (min)", "21", {}),
        ("ride_length", "0:21:00", {}),
        ("Fahrzeit", "0.35", {"duration_column": "fahrzeit", "duration_unit": "hours"}),
    ],
)
def test_a_duration_stands_in_for_the_dropoff(tmp_path, column, value, options):
    assert (
        minutes(from_text(tmp_path, f"pickup,{column},origin,destination\n2025-03-03 08:00,{value},a,b", **options))
        == 21
    )


def test_a_duration_without_a_unit_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="--duration-unit"):
        from_text(tmp_path, "pickup,duration,origin,destination\n2025-03-03 08:00,21,a,b")


def test_a_duration_wins_over_rounded_times_and_their_bursts_are_spread(tmp_path):
    table = poisson_trips(by_hour(np.ones(48)), minutes=4).assign(trip_seconds=240)
    rounded = table.assign(pickup=table.pickup.dt.floor("15min"), dropoff=table.dropoff.dt.floor("15min"))
    result = from_trips(saved(rounded, tmp_path), vehicles=8)
    assert (result.kept, minutes(result), has_note(result, "rounded to 15 min")) == (len(table), 4, True)
    files = tmp_path / "trips.parquet", saved(table, tmp_path, "exact.parquet")
    spread, exact = (replay(result.fleet, file, controller="event").served_share for file in files)
    assert spread == pytest.approx(exact, abs=0.04)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (  # Chicago
            "Trip ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Pickup Census Tract,Dropoff Census Tract,"
            "Pickup Community Area,Dropoff Community Area,Pickup Centroid Latitude,Pickup Centroid Longitude",
            "x,03/17/2025 08:00:00 AM,03/17/2025 08:15:00 AM,720,,,8,32,41.9,-87.6",
        ),
        (  # New York, 2009
            "vendor_name,Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat",
            "V,{start},{end},-73.99,40.72,-73.95,40.78",
        ),
        (  # New York, 2014
            "vendor_id, pickup_datetime, dropoff_datetime, pickup_longitude, pickup_latitude, dropoff_longitude,"
            " dropoff_latitude",
            "V,{start},{end},-73.99,40.72,-73.95,40.78",
        ),
        ("dispatching_base_num,pickup_datetime,dropOff_datetime,PUlocationID,DOlocationID", "B,{start},{end},7.0,9.0"),
        (
            "hvfhs_license_num,request_datetime,pickup_datetime,dropoff_datetime,PULocationID,DOLocationID,trip_time",
            "H,{start},{start},{end},7,9,720",
        ),
        (
            "ride_id,started_at,ended_at,start_station_name,start_station_id,end_station_name,end_station_id",
            "r,{start},{end},Elm St,5329.03,Oak St,HB101",
        ),
        ("tripduration,starttime,stoptime,start station id,end station id", "720,{start},{end},7,9"),
        ("trip_id,start_time,end_time,from_station_id,to_station_id", "1,{start},{end},7,9"),
        ("Duration,Start date,End date,Start station number,End station number", "720,{start},{end},7,9"),
    ],
)
def test_published_columns_need_no_flags(tmp_path, header, row):
    result = from_text(tmp_path, f"{header}\n{row.format(start='2025-03-17 08:00:07', end='2025-03-17 08:12:07')}\n")
    assert (result.first_day, len(result.fleet.regions), minutes(result)) == ("2025-03-17", 2, 12)


def test_several_files_packed_in_any_way_are_one_set_of_records(tmp_path):
    table = poisson_trips(by_hour(np.ones(24)))
    parts = [table[number::4] for number in range(4)]
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(parts[0].to_csv(index=False).encode()))
    with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("march/b.csv", parts[1].to_csv(index=False, sep=";"))
        archive.writestr("march/c.parquet", parts[2].to_parquet())
        archive.writestr("__MACOSX/._b.csv", b"\0")
        archive.writestr("stations.csv", "id,name\n1,Elm St\n")
    parts[3].to_excel(tmp_path / "d.xlsx", index=False)
    result = from_trips([tmp_path / name for name in ("a.csv.gz", "b.zip", "d.xlsx")])
    assert result.kept == len(table)
    assert np.array_equal(result.fleet.requests_per_hour, from_trips(saved(table, tmp_path)).fleet.requests_per_hour)
    assert has_note(result, "b.zip, stations.csv")
    assert has_note(from_trips([tmp_path / "a.csv.gz", saved(parts[0], tmp_path)]), "the same trips")
    (tmp_path / "a.csv.gz").write_bytes((tmp_path / "a.csv.gz").read_bytes()[:-30])
    with pytest.raises(InputError, match=r"a\.csv\.gz: cannot be unpacked"):
        from_trips(tmp_path / "a.csv.gz")


@pytest.mark.parametrize("placeholder", ["#N/A", "#REF!", "#NV", "NULL", "\\N", "-", "?", "(blank)", "NaN", ""])
def test_placeholders_are_unknown_zones(tmp_path, placeholder):
    (tmp_path / "zones.csv").write_text(f"zone,region\na,a\nb,b\nc,{placeholder}\n")
    for zone, options in {placeholder: {}, "c": {"zones": tmp_path / "zones.csv"}}.items():
        result = from_text(tmp_path, f"{HEADER}{ROWS[0]}\n{ROWS[1][:-1]}{zone}", **options)
        assert (result.fleet.regions, result.dropped) == (("a", "b"), {"unknown zone": 1})


def test_utc_gets_a_note_and_a_time_zone_settles_it(tmp_path):
    def busy_from(result):
        return 6 * result.fleet.requests_per_hour.sum(axis=(1, 2)).argmax(), result.first_day

    text, options = HEADER + "2025-07-01T02:00:00Z,2025-07-01T02:10:00Z,a,b", {"start_hours": [0, 6, 12, 18]}
    as_written = from_text(tmp_path, text, **options)
    assert (busy_from(as_written), has_note(as_written, "--time-zone")) == ((0, "2025-07-01"), True)
    for spelling, utc in ((text, False), (text.replace("Z", ""), True)):
        local = from_text(tmp_path, spelling, time_zone="America/Chicago", utc=utc, **options)
        assert (busy_from(local), has_note(local, "UTC")) == ((18, "2025-06-30"), False)
    with pytest.raises(InputError, match="America/Chicago"):
        from_text(tmp_path, text, time_zone="America/Chicgo")


def test_a_two_digit_year_gets_a_note_and_a_flag_settles_it(tmp_path):
    text = HEADER + "24.06.14 08:00,24.06.14 08:10,a,b\n24.06.15 08:00,24.06.15 08:10,b,a"
    guessed = from_text(tmp_path, text)
    assert (guessed.first_day, has_note(guessed, "--date-order")) == ("2024-06-14", True)
    assert from_text(tmp_path, text, date_order="day-first").first_day == "2014-06-24"


@pytest.mark.parametrize(("name", "encoding"), [("Plzeň", "cp1250"), ("Şişli", "cp1254"), ("Арбат", "cp1251")])
def test_an_unsure_encoding_gets_a_message_and_a_flag_settles_it(tmp_path, name, encoding):
    text = f"{HEADER}{ROWS[0][:-1]}{name}\n".encode(encoding)
    try:
        said = " ".join(from_text(tmp_path, text).notes)
    except InputError as error:
        said = str(error)
    assert "--encoding" in said
    assert from_text(tmp_path, text, encoding=encoding).fleet.regions == ("a", name)


def villages(seed, stations_each):
    """Trips between stations in three villages, 11 km apart. Returns them with each end's village."""
    rng = np.random.default_rng(seed)
    village = rng.choice(3, (2, 6000), p=[0.5, 0.3, 0.2])
    station = village * stations_each + rng.integers(stations_each, size=village.shape)
    pickup = MONDAY + pd.to_timedelta(rng.integers(86_400, size=6000), "s")
    table = {"started_at": pickup, "trip_minutes": rng.uniform(4, 6, 6000) + 25 * abs(village[0] - village[1])}
    for side, ends, places in zip(("start", "end"), village, station, strict=True):
        table |= {f"{side}_station_id": places, f"{side}_lat": 52 + 0.1 * ends, f"{side}_lng": 13 + places % 50 / 5000}
    return pd.DataFrame(table), village


@pytest.mark.parametrize("without", ["_station_id", "_l(at|ng)", "nothing"])
def test_places_are_grouped_and_a_replay_uses_the_same_regions(tmp_path, without):
    (first, village), (second, other_village) = (villages(seed, 120) for seed in (1, 2))
    kept = first.columns.difference(first.filter(regex=without).columns)
    from_trips(saved(first[kept], tmp_path), regions=3).fleet.save(tmp_path / "fleet.toml")
    fleet = Fleet.load(tmp_path / "fleet.toml")
    assert 24 * fleet.requests_per_hour[0] == pytest.approx(pd.crosstab(*village).to_numpy(), rel=1e-4)
    # These trips alone would make other regions, since the busiest village is now the least busy.
    chosen = (other_village[0] > 0) | (np.arange(6000) % 10 == 0)
    played = replay(fleet, saved(second[kept][chosen], tmp_path, "later.parquet"))
    assert (24 * played.by_region.requests_per_hour).tolist() == pytest.approx(np.bincount(other_village[0][chosen]))


def test_a_fix_in_the_ocean_is_an_unknown_zone(tmp_path):
    table = villages(1, 5)[0].drop(columns=["start_station_id", "end_station_id"])
    table.loc[0, ["start_lat", "start_lng"]], table.loc[1, ["end_lat", "end_lng"]] = (0, 0), (30, -40)
    result = from_trips(saved(table, tmp_path), regions=3)
    assert (len(result.fleet.regions), result.dropped) == (3, {"unknown zone": 2})


def test_coordinates_as_a_spreadsheet_spells_them(tmp_path):
    text = "pickup;trip_minutes;start_lat;start_lng;end_lat;end_lng\n2025-03-03 08:00;7,5;40,5;−73,25;40,5;−73,25"
    result = from_text(tmp_path, text)
    assert (result.fleet.records.grouping.centres, minutes(result)) == ({"region 1": [40.5, -73.25]}, 7.5)
