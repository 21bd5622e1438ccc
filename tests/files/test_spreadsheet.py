import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo.errors import InputError
from so_pyomo.files.output import write_csv
from so_pyomo.files.tables.blocks import Flaws, read_blocks
from so_pyomo.files.tables.spreadsheet import first_rows, read_table


def rows_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path, ["signal", "green_s"], ["offset_s"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "signal,green_s\nSüd,12.5\n007,1200\n",
        "sep=;\r\nsignal;green_s\r\nSüd;12,5\r\n007;1.200\r\n",
        "Green (s)\t SIGNAL \tnote\n12.5\tSüd\tx\n\t\t\n1,200\t007\n",
        'Timings, by signal, March,,\n\nsignal, green_s,\n"Süd", "12,5",\n\n007, 1 200,\n',
    ],
)
def test_spreadsheet_spellings_give_the_same_rows(tmp_path, text, encoding):
    rows = rows_of(tmp_path, text, encoding)
    assert [(row.text("signal"), row.number("green_s")) for row in rows] == [("Süd", 12.5), ("007", 1200)]
    assert rows[0].number("offset_s", default=3) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("signal,gren\na,1\n", r"no column 'green_s' \(found: signal, gren\)"),
        ("signal,green_s,Green_S\na,1,2\n", "more than once"),
        ("signal,green_s\na,12,5\n", "row 2: has 3 cells"),
        ("title\nsignal,green_s\n\na,12 s\n", r"table\.csv, row 4, column 'green_s': '12 s' is not a number"),
        ("signal,green_s\na,nan\n", r"is empty \('nan'\)"),
        ("signal,green_s\na,1e999\n", "not a number"),
        ("signal,green_s\na,+\n", "not a number"),
        ("signal,green_s\na,\n", "is empty"),
        ("signal;green_s\na;1.200\n", "decimal or thousands"),
        ('signal,green_s\na,"1,200"\n', "decimal or thousands"),
    ],
)
def test_errors_name_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        rows_of(tmp_path, text)[0].number("green_s")


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.text("-=+@'a1,;\"#", min_size=1), st.floats(allow_nan=False, allow_infinity=False))
def test_what_write_csv_wrote_comes_back(tmp_path_factory, name, value):
    path = tmp_path_factory.mktemp("table") / "table.csv"
    write_csv(path, pd.DataFrame({"signal": [name], "green_s": [value]}))
    (row,) = read_table(path, ["signal", "green_s"])
    assert (row.text("signal"), row.number("green_s")) == (name, value)


def test_both_readers_find_the_same_rows_in_a_ragged_table(tmp_path):
    text = "Timings\nnote;Green (s);SIGNAL;more\nx;1;a;y\n;2;b\nx;3;c;;;\n;;\n\x1a\n"
    expected = [(row.text("signal"), row.text("green_s")) for row in rows_of(tmp_path, text)]
    flaws = Flaws()
    columns = {"signal_column": ["id", "signal"], "green_column": ["green_s"]}
    (block,) = read_blocks(tmp_path / "table.csv", columns, flaws)
    found = list(zip(*(column.to_pylist() for column in block), strict=True))
    assert [row for row in found if any(row)] == expected == [("a", "1"), ("b", "2"), ("c", "3")]
    assert flaws == Flaws()


def test_first_rows_keeps_like_columns_apart_and_reads_no_further(tmp_path):
    (tmp_path / "table.csv").write_text("Title\nA;a;times\n1;2;0,5\n3;4;0,25\ntoo;wide;a;row\n")
    rows = first_rows(tmp_path / "table.csv", "times", 2)
    assert [[row.number(name) for name in row.fields] for row in rows] == [[1, 2, 0.5], [3, 4, 0.25]]
