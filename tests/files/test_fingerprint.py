import os
import subprocess
import sys

import pytest

from so_pyomo.files.fingerprint import fingerprint_of

SOURCE = """
SHARE, LINES, seen = 0.95, {"a", "b", "c"}, 0
def helper(x): return x + 1
def f(run, scale=2):
    global seen
    seen += 1
    return [helper(x) * SHARE * scale for x in run if x in LINES or x in {"d", "e"}]
"""


def function(source):
    exec(source, names := {"__name__": "mine"})
    return names["f"]


@pytest.mark.parametrize("change", [("0.95", "0.9"), ('"c"', '"z"'), ("x + 1", "x - 1"), ("=2", "=3"), ('"e"', '"f"')])
def test_whatever_the_function_reads_counts(change):
    assert fingerprint_of(function(SOURCE)) != fingerprint_of(function(SOURCE.replace(*change)))


def test_comments_counters_and_logs_do_not():
    log, called = [], function("# moved\n" + SOURCE)

    def logging(run):
        log.append(run)

    before = fingerprint_of(function(SOURCE), logging)
    called([]), logging(1)
    assert fingerprint_of(called, logging) == before


def test_it_is_the_same_in_another_process():
    code = f"from so_pyomo.files.fingerprint import fingerprint_of\n{SOURCE}\nprint(fingerprint_of(f))"
    for seed in "12":
        found = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed})
        assert found.decode().strip() == fingerprint_of(function(SOURCE))
