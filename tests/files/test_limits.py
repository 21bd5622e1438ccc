"""Files that would fill the memory or the stack are refused at a stated limit."""

import bz2
import gzip
import io
import lzma
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest

from so_pyomo import InputError, SimulationError, import_synchro
from so_pyomo.files.lines import Lines
from so_pyomo.files.tables.spreadsheet import read_table
from so_pyomo.files.text import read_toml
from so_pyomo.fleet import Rule, from_trips
from so_pyomo.simulators.command.answer import read_answer
from so_pyomo.simulators.sumo.read.xml_stream import read_events

TRIPS = b"pickup,dropoff,origin,destination\n" + b"2025-03-03 08:00:00,2025-03-03 08:10:00,a,b\n" * 60


def zipped(content, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        archive.writestr("good.csv", TRIPS)
        archive.writestr("long.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize("size", [1, 4, 7, 100])
def test_the_limit_is_exact_wherever_a_block_ends(size):
    def read(text):
        lines = Lines(io.StringIO(text), "file", most=5)
        return "".join(iter(lambda: lines.read(size), ""))

    assert read("ab\n\n12345\nc\n12345") == "ab\n\n12345\nc\n12345"
    with pytest.raises(InputError, match="file, line 3: is over the limit of 5 "):
        read("ab\n\n123456\nc")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped, lambda content: zipped(gzip.compress(content))])
@pytest.mark.parametrize(("before", "line"), [(b"", 1), (TRIPS, 62), (TRIPS + b'"open\n', 63)], ids=["1", "62", "63"])
def test_a_long_line_among_trips_is_refused_with_its_number(tmp_path, pack, before, line):
    (tmp_path / "trips").write_bytes(pack(before + b"x" * 1_000_001))
    with pytest.raises(InputError, match=f"line {line}: is over the limit of 1,000,000 characters"):
        from_trips(tmp_path / "trips")


@pytest.mark.parametrize(
    ("pack", "start", "filler", "message"),
    [
        (bytes, TRIPS, b"x", "limit of 1,000,000 characters"),
        (gzip.compress, TRIPS, b"\n", "limit of 200 times"),
        (gzip.compress, b"PAR1", b"x", "limit of 200 times"),
        (lambda content: zipped(content, zipfile.ZIP_BZIP2), TRIPS, b"x", "limit of 200 times"),
        (bz2.compress, TRIPS, b"x", "is a bzip2 archive"),
        (lambda content: lzma.compress(content, preset=0), TRIPS, b"x", "is an xz archive"),
    ],
    ids=["plain", "blank lines", "parquet in gzip", "bzip2 in zip", "bzip2", "xz"],
)
def test_an_endless_file_is_refused_without_being_held(tmp_path, pack, start, filler, message):
    (tmp_path / "trips").write_bytes(pack(start + filler * 40_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            from_trips(tmp_path / "trips")
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()


def test_an_endless_cell_in_parquet_is_refused(tmp_path):
    table = pd.read_csv(io.BytesIO(TRIPS), nrows=1).assign(origin="x" * 40_000_000)
    table.to_parquet(tmp_path / "trips.parquet", compression="zstd")
    with pytest.raises(InputError, match="limit of 200 times"):
        from_trips(tmp_path / "trips.parquet")


def test_a_long_row_is_refused_in_every_other_table(tmp_path):
    (tmp_path / "long.csv").write_text("zone\n" + "x" * 1_000_001)
    book = openpyxl.Workbook()
    book.active.append(["zone"])
    book.active.append(["x" * 30_000] * 34)
    book.save(tmp_path / "long.xlsx")
    for name in ("long.csv", "long.xlsx"):
        for read in (lambda path: read_table(path, ["zone"]), lambda path: import_synchro(path, tmp_path / "out")):
            with pytest.raises(InputError, match=r"(line|row) 2:? is over the limit of 1,000,000 characters"):
                read(tmp_path / name)


def test_an_endless_line_is_refused_in_toml_and_in_packed_xml(tmp_path):
    (tmp_path / "a.toml").write_text("a = 1\nb = '" + "x" * 32_000_000)
    with pytest.raises(InputError, match="line 2: is over the limit of 32,000,000 characters"):
        read_toml(tmp_path / "a.toml")
    (tmp_path / "a.xml.gz").write_bytes(gzip.compress(b"<net id='" + b"x" * 40_000_000))
    with pytest.raises(InputError, match="limit of 200 times"):
        list(read_events(tmp_path / "a.xml.gz"))


NESTED = {
    "arrays": lambda levels: "a = " + "[" * levels + "]" * levels,
    "inline tables": lambda levels: "a = " + "{b = " * levels + "1" + "}" * levels,
    "dotted key": lambda levels: ".".join("a" * levels) + " = 1",
    "quoted key": lambda levels: " . ".join(['"a b"'] * levels) + " = 1",
    "table name": lambda levels: "[" + ".".join("a" * levels) + "]",
}


@pytest.mark.parametrize("nested", NESTED.values(), ids=NESTED)
def test_toml_may_have_twenty_levels(tmp_path, nested):
    before = 'text = """[\n\'"""" # it\'s [\n'
    (path := tmp_path / "a.toml").write_text(before + nested(20))
    assert read_toml(path)["text"] == "[\n'\""
    for levels in (21, 50_000):
        path.write_text(before + nested(levels))
        with pytest.raises(InputError, match=r"a\.toml, line 3: is nested over the limit of 20 levels"):
            read_toml(path)


def test_brackets_and_dots_in_strings_and_comments_are_no_levels(tmp_path):
    odd = "[{a." * 30 + "a." * 30
    text = f"a = \"\\\"{odd}\" # {odd}\nb = '{odd}'\nc = '''\n{odd}'''\nd = [{'[0.5], ' * 30}]"
    (tmp_path / "a.toml").write_text(text)
    assert read_toml(tmp_path / "a.toml") == {"a": '"' + odd, "b": odd, "c": odd, "d": [[0.5]] * 30}


def test_a_number_with_thousands_of_digits_is_not_valid_toml(tmp_path):
    (tmp_path / "a.toml").write_text("a = " + "9" * 5000)
    with pytest.raises(InputError, match="is not valid TOML"):
        read_toml(tmp_path / "a.toml")


def test_deep_json_is_refused_in_a_rule_and_in_an_answer(tmp_path):
    text = '{"objective": ' + "[" * 50_000 + "]" * 50_000 + "}"
    (tmp_path / "rule.json").write_text(text)
    with pytest.raises(InputError, match=r"rule\.json, line 1: is nested over the limit of 20 levels"):
        Rule.load(tmp_path)
    with pytest.raises(SimulationError, match="recursion limit"):
        read_answer(text)
