"""Every kind of callable is told from one with another value, and is the same in the next process."""

import json
import os
import subprocess
import sys

import pytest

from so_pyomo.files.fingerprint import fingerprint_of

HELPER = "CAP = VALUE\ndef capping(s): return lambda m: m.add(s)\ndef fixed(m): m.add(VALUE)\n"
KINDS = """
import dataclasses, functools, json, operator, threading
import numpy as np, pandas as pd
import helper
from helper import fixed
from so_pyomo.files.fingerprint import fingerprint_of

def cap(model, s): model.add(s)
def with_table(caps):
    def edit(model):
        for name, s in caps.items():
            model.rules.add(model.green[name] <= s)
            model.bound[name] = s
    return edit
class Plain:
    def __init__(self, s): self.s, self.lock = s, threading.Lock()
    def edit(self, model): model.add(self.s)
class Slots:
    __slots__ = ("s",)
    def __init__(self, s): self.s = s
    def __call__(self, model): model.add(self.s)
class Constant:
    CAP = VALUE
    def __call__(self, model): model.add(self.CAP)
class InMethod:
    def __call__(self, model): self.inner(model)
    def inner(self, model): model.add(VALUE)
@dataclasses.dataclass
class Hidden:
    s: int = dataclasses.field(repr=False)
long = np.zeros(5000)
long[2500] = VALUE
inner = helper.capping(VALUE)
kinds = {
    "partial": functools.partial(cap, s=VALUE),
    "closure over a table": with_table({"A": VALUE}),
    "bound method": Plain(VALUE).edit,
    "object in a partial": functools.partial(cap, s=Plain(VALUE)),
    "slots": Slots(VALUE),
    "class constant": Constant(),
    "other method": InMethod(),
    "dataclass": functools.partial(cap, s=Hidden(VALUE)),
    "array": functools.partial(cap, s=long),
    "frame": functools.partial(cap, s=pd.DataFrame({"s": long})),
    "module constant": lambda model: model.add(helper.CAP),
    "imported function": lambda model: fixed(model),
    "imported closure": lambda model: inner(model),
    "cached": functools.cache(inner),
    "methodcaller": operator.methodcaller("add", VALUE),
}
print(json.dumps({name: fingerprint_of(kind) for name, kind in kinds.items()}))
"""


def in_new_process(folder, value, hash_seed):
    folder.mkdir()
    for name, code in (("helper.py", HELPER), ("kinds.py", KINDS)):
        (folder / name).write_text(code.replace("VALUE", str(value)))
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    return json.loads(subprocess.check_output([sys.executable, folder / "kinds.py"], env=environment))


def test_each_kind_follows_its_value_and_not_its_process(tmp_path):
    first, again, other = (in_new_process(tmp_path / str(n), value, n) for n, value in enumerate((30, 30, 40)))
    assert first == again
    assert [name for name in first if first[name] == other[name]] == []


class Counting:
    def __init__(self):
        self.calls, self.seen = 0, []

    def __call__(self, model):
        self.calls += 1
        self.seen.append(model)


def counting_closure():
    calls = [0]

    def edit(model):
        calls[0] += 1

    return edit


@pytest.mark.parametrize("make", [Counting, counting_closure])
def test_what_a_callable_only_records_does_not_count(make):
    (used := make())("model")
    assert fingerprint_of(used) == fingerprint_of(make())


def test_values_that_hold_themselves_are_told_apart():
    one, other = Counting(), Counting()
    one.links, other.links = [one, 1], [other, 2]
    assert fingerprint_of(one) != fingerprint_of(other)
