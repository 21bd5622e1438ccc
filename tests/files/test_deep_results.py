import pytest

from so_pyomo import InputError
from so_pyomo.files.output import read_json
from so_pyomo.search.journal import Journal

DEEP = '{"format": 1, "kind": ' + "[" * 50_000 + "]" * 50_000 + "}\n"


def test_a_deeply_nested_summary_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text(DEEP)
    with pytest.raises(InputError, match=r"summary\.json, line 1: is nested over the limit of 20 levels"):
        read_json(tmp_path / "summary.json")


def test_a_deeply_nested_line_of_a_journal_is_damaged(tmp_path):
    (tmp_path / "journal.jsonl").write_text(2 * DEEP)
    with pytest.raises(InputError, match="line 1: damaged"):
        Journal(tmp_path / "journal.jsonl")
