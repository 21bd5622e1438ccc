"""This module turns the ids that records give their trips into small numbers that are equal where the ids are."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.fleet.records.read.zones import is_placeholder

NO_ID = 0
_MOST_ROWS_FOR_AN_ID = 4  # a judgement: on average, or the column names something else, such as vehicles


@dataclass
class TripIds:
    """This reads one table's ids, and keeps what they show of how that table is numbered."""

    column: str | None
    first: int = NO_ID
    is_complete: bool = False  # whether every row has an id

    def read(self, block: Mapping[str, pa.Array]) -> np.ndarray:
        """Return a number for each row, or NO_ID. The first rows decide whether the column holds ids of trips."""
        if self.column is None:
            return np.zeros(len(block["pickup"]), np.uint32)
        numbers = _hashed(block["trip_id"])
        if self.first == NO_ID and len(given := numbers[numbers != NO_ID]):
            if len(given) > _MOST_ROWS_FOR_AN_ID * len(np.unique(given)):
                self.column = None
                return np.zeros_like(numbers)
            self.first, self.is_complete = int(given[0]), True
        self.is_complete &= bool(numbers.all())
        return numbers

    def tell_apart(self, other: "TripIds") -> bool:
        """Tell whether different ids in two tables mean different trips, as they do unless each counts afresh."""
        is_same_column = column_key(self.column or "") == column_key(other.column or "")
        return self.is_complete and other.is_complete and is_same_column and self.first != other.first


def _hashed(ids: pa.Array) -> np.ndarray:
    """Hash ids, with 7, 007 and 7.0 as one. A placeholder is no id, and nor is one that was cut to 1.23E+15."""
    text = pc.ascii_lower(pc.ascii_trim_whitespace(ids.cast(pa.string()).fill_null("")))
    is_plain = pc.match_substring_regex(text, r"^[a-z_-]*\d[\w.-]*$")  # only the others need a closer look
    odd = pc.unique(text.filter(pc.invert(is_plain))).to_pylist()
    lacking = pc.is_in(text, pa.array(filter(is_placeholder, odd), pa.string()))
    lacking = pc.or_(lacking, pc.match_substring(text, "e+")).to_numpy(zero_copy_only=False)
    text = pc.ascii_ltrim(pc.if_else(pc.ends_with(text, ".0"), pc.utf8_slice_codeunits(text, 0, -2), text), "0")
    numbers = pd.util.hash_array(text.to_numpy(zero_copy_only=False), categorize=False).astype(np.uint32)
    return np.where(lacking, np.uint32(NO_ID), np.maximum(numbers, 1))
