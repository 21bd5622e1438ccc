"""This works out when each trip of one file starts and how long it takes, with notes on what had to be assumed."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from so_pyomo.errors import InputError
from so_pyomo.files.tables.packed import Source
from so_pyomo.files.tables.timestamps import are_times_of_day, at_midnight, clock_seconds, day_seconds, in_time_zone
from so_pyomo.fleet.records.read.columns import unit_in
from so_pyomo.fleet.records.read.numbers import SECONDS_IN, amounts, clock_durations, in_two_parts
from so_pyomo.fleet.records.recipe import Reading
from so_pyomo.fleet.week import DAY_S

# Judgements. Cities round to 15 minutes or to the hour, for privacy.
_ROUNDINGS_S = (3600, 1800, 900, 600, 300)
_TRIPS_THAT_SHOW_ROUNDING = 100
_USUAL_TRIP_S = 60, 10_800


class TripTimes:
    def __init__(self, source: Source, columns: Mapping[str, str], reading: Reading, date_order: str | None) -> None:
        self._source, self._columns, self._reading, self._date_order = source, columns, reading, date_order
        self._unit = reading.duration_unit or unit_in(columns.get("duration", ""))
        self._first_part_s = 0.0  # of a duration such as 6:40
        self._rounding_s = 0
        self._rng = np.random.default_rng(0)
        self.notes: set[str] = set()

    def read(self, block: Mapping[str, pa.Array]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the starts since 1970 on the local clock, the durations, and delays that spread rounded starts.

        All are in seconds. What is unreadable is NaN.
        """
        start, lead = self._clock(block, "pickup")
        delay = np.zeros(len(start))
        seconds = end = np.full(len(start), np.nan)
        if "dropoff" in block:
            end, end_lead = self._clock(block, "dropoff", start)
            seconds = end - start - np.nan_to_num(end_lead - lead)
        if "duration" in block:
            stated = self._durations(block["duration"], seconds)
            rounded = (start % 60 == 0) & (end % 60 == 0)
            wins = np.isfinite(stated) & (rounded | np.isnan(seconds) | bool(self._reading.duration_column))
            if "dropoff" in block:
                delay = self._delays(start, end, stated)
            seconds = np.where(wins, stated, seconds)
        return self._local(start, lead), seconds, delay

    def _clock(
        self, block: Mapping[str, pa.Array], part: str, start: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """An end without a date is on the day that puts it nearest to its `start`."""
        if f"{part}_date" in block:
            written, lead = day_seconds(block[part])
            written = written + clock_seconds(at_midnight(block[f"{part}_date"]), self._date_order)[0]
        elif start is not None and are_times_of_day(block[part]):
            written, lead = day_seconds(block[part])
            written = written + DAY_S * np.rint((start - written) / DAY_S)
        else:
            written, lead = clock_seconds(block[part], self._date_order)
        return written, np.nan_to_num(lead) if self._reading.utc else lead

    def _local(self, written: np.ndarray, lead: np.ndarray) -> np.ndarray:
        zone, stated = self._reading.time_zone, np.isfinite(lead)
        if not zone:
            if stated.any() and not lead[stated].any():
                self.notes.add(
                    "The times are in UTC, and so are the hours and days here. "
                    "For local ones, give --time-zone, such as America/New_York."
                )
            return written
        if np.isfinite(written[~stated]).any():
            self.notes.add(f"Times that state no offset were taken to be those of {zone}. If they are UTC, add --utc.")
        return np.where(stated, in_time_zone(written - lead, zone), written)

    def _durations(self, column: pa.Array, from_times: np.ndarray) -> np.ndarray:
        bare = amounts(column, self._unit)
        if self._unit is None and np.isfinite(bare).any():
            self._unit = self._unit_that_fits(bare, from_times)
            bare = amounts(column, self._unit)
        whole, parts = clock_durations(column), in_two_parts(column)
        if self._were_two_parts(whole[np.isfinite(whole)]):
            whole, parts = np.full(len(whole), np.nan), np.fmax(parts, whole / 3600)
            if not (self._reading.duration_unit or (from_times > 0).any()):
                raise self._unclear(np.nanmedian(parts), ":00")
        if not self._first_part_s and np.isfinite(parts).any():
            self._first_part_s = self._first_part(parts, from_times)
        return np.fmax(
            np.fmax(whole, np.round(parts * self._first_part_s, 3)), bare * SECONDS_IN.get(self._unit or "", np.nan)
        )

    def _first_part(self, parts: np.ndarray, from_times: np.ndarray) -> float:
        """Decide between minutes and hours: by the flag, the two times, the length of a trip, or the column's name."""
        named_s = 3600 if self._unit == "hours" else 60
        if self._reading.duration_unit:
            return named_s
        if (both := (parts > 0) & (from_times > 0)).any():
            return 60 if np.median(from_times[both] / parts[both]) < 60**1.5 else 3600
        parts = parts[np.isfinite(parts)]
        if len(fitting := [unit_s for unit_s in (60, 3600) if _usual_share(parts * unit_s) > 0.5]) == 1:
            return fitting[0]
        if self._unit:
            return named_s
        raise self._unclear(parts[0])

    def _were_two_parts(self, durations_s: np.ndarray) -> bool:
        """A spreadsheet makes 06:40:00 of 6:40, so that most trips seem to take hours."""
        is_whole_minutes = len(durations_s) > 0 and not (durations_s % 60).any()
        return is_whole_minutes and np.median(durations_s) > max(_USUAL_TRIP_S[1], 60 * self._reading.max_minutes)

    def _unclear(self, example: float, ending: str = "") -> InputError:
        first, second = divmod(round(60 * example), 60)
        return InputError(
            f"{self._source}: in the column '{self._columns['duration']}', {first}:{second:02}{ending} could be "
            "minutes and seconds, or hours and minutes. Give --duration-unit minutes or --duration-unit hours."
        )

    def _unit_that_fits(self, bare: np.ndarray, from_times: np.ndarray) -> str | None:
        both = (bare > 0) & (from_times > 0)
        if both.any():
            ratio = np.median(from_times[both] / bare[both])
            return min(SECONDS_IN, key=lambda unit: abs(np.log(ratio / SECONDS_IN[unit])))
        if "dropoff" in self._columns and not self._reading.duration_column:
            return None
        raise InputError(
            f"{self._source}: the column '{self._columns['duration']}' does not say its unit, and has values such as "
            f"{np.nanmedian(bare):g}. Give --duration-unit seconds or --duration-unit minutes."
        )

    def _delays(self, start: np.ndarray, end: np.ndarray, stated: np.ndarray) -> np.ndarray:
        """Draw delays for rounded times, since a replay would meet the trips of one second as a burst."""
        known = np.isfinite(start + end + stated)
        if known.sum() >= _TRIPS_THAT_SHOW_ROUNDING:
            times, durations = np.append(start[known], end[known]), stated[known]
            steps = (step for step in _ROUNDINGS_S if not (times % step).any() and (durations % step).any())
            self._rounding_s = next(steps, 0)
        if not self._rounding_s:
            return np.zeros(len(start))
        minutes = self._rounding_s // 60
        self.notes.add(f"The times are rounded to {minutes} min, so each pickup was put at random within that step.")
        return self._rng.integers(self._rounding_s, size=len(start))


def _usual_share(durations_s: np.ndarray) -> float:
    return float(np.mean(durations_s == durations_s.clip(*_USUAL_TRIP_S)))
