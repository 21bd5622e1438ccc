import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from so_pyomo import InputError
from so_pyomo.search.journal import Journal


def written(path, count=3):
    journal = Journal(path)
    journal.begin({"about": "é"})
    for number in range(count):
        journal.record(f"run {number}", {"value": number})
    return path.read_bytes()


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(0.3, 1))
def test_a_journal_cut_anywhere_keeps_its_whole_lines_and_can_go_on(tmp_path_factory, share):
    path = tmp_path_factory.mktemp("journal") / "journal.jsonl"
    content = written(path)
    kept = content[: int(share * len(content))]
    path.write_bytes(kept)
    Journal(path).record("next", {"value": 9})
    assert list(Journal(path).entries) == [*(f"run {n}" for n in range(kept.count(b"\n") - 1)), "next"]


def test_damage_in_the_middle_is_named_and_left_as_it_is(tmp_path):
    path = tmp_path / "journal.jsonl"
    path.write_bytes(damaged := written(path).replace(b'"run 0"', b"\0\0"))
    with pytest.raises(InputError, match="line 2: damaged"):
        Journal(path)
    assert path.read_bytes() == damaged


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "journal.jsonl").write_text('{"format": 99}\n')
    with pytest.raises(InputError, match="format 99 comes from a later"):
        Journal(tmp_path / "journal.jsonl")
