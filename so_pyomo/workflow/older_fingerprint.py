"""How releases up to 0.4 hashed an objective or a limit of the user's. Their journals and study cells hold it."""

import dis
import hashlib
import inspect
import re
from collections.abc import Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType
from typing import Any

from so_pyomo.traffic.own_objective import Own
from so_pyomo.workflow.choices.options import Options

_COLLECTS = {"append", "add", "extend", "update", "setdefault"}


def older_identities(options: Options) -> dict[str, Any]:
    """The options that such a hash names, as those releases stored them."""

    def identity(own: Own) -> str:
        return f"{own.name} ({hashlib.sha256(_described(own.definition, set()).encode()).hexdigest()[:12]})"

    found = {"objective": identity(own)} if isinstance(own := options.chosen_objective, Own) else {}
    return found | ({"limits": list(map(identity, options.chosen_limits.values()))} if options.chosen_limits else {})


def _described(value: Any, seen: set[int]) -> str:
    if isinstance(value, FunctionType):
        if id(value) in seen:
            return value.__name__
        seen = seen | {id(value)}
        return _described([value.__code__, value.__defaults__, value.__kwdefaults__, _read_by(value)], seen)
    if isinstance(value, CodeType):
        return _described([value.co_code, value.co_names, value.co_consts], seen)
    if isinstance(value, partial):
        return _described([value.func, value.args, value.keywords], seen)
    if inspect.ismethod(value):
        return _described([value.__func__, value.__self__], seen)
    if isinstance(value, Mapping | set | frozenset):
        return str(sorted(_described(each, seen) for each in (value.items() if isinstance(value, Mapping) else value)))
    if isinstance(value, list | tuple):
        return str([_described(each, seen) for each in value])
    if inspect.ismodule(value) or inspect.isclass(value):
        return value.__name__
    if isinstance(call := inspect.getattr_static(value, "__call__", None), FunctionType) and id(value) not in seen:
        return _described([call, getattr(value, "__dict__", None)], seen | {id(value)})
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def _read_by(function: FunctionType) -> dict[str, Any]:
    """Without counters and logs that it keeps, and without the insides of libraries."""
    steps = list(_steps(function.__code__))
    collects = any(step.opname == "STORE_SUBSCR" or str(step.argval) in _COLLECTS for step in steps)
    written = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    names = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"} & function.__globals__.keys()
    outside = {name: function.__globals__[name] for name in names} | dict(inspect.getclosurevars(function).nonlocals)
    return {
        name: value.__name__ if isinstance(value, FunctionType) and value.__module__ != function.__module__ else value
        for name, value in outside.items()
        if name not in written and not (collects and isinstance(value, list | dict | set))
    }


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        yield from _steps(inner) if isinstance(inner, CodeType) else ()
