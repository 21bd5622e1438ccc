"""A hash of what a user's function does, which is the same in the next process."""

import dis
import hashlib
import inspect
import re
import site
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from enum import Enum
from functools import cache, cached_property, partial
from itertools import pairwise
from numbers import Number
from pathlib import Path, PurePath
from sys import modules
from types import CodeType, FunctionType, ModuleType
from typing import Any

_SHOWN_WHOLE = (type(None), type(...), str, bytes, Number, range, slice, PurePath, Enum, date, time, timedelta)
_DEEPEST = 60  # values within values, well short of Python's limit on recursion
_PACKAGE = str(Path(__file__).parents[1])
_ADDS = {"append", "add", "extend"}
_READS = {"LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR", "LOAD_METHOD"}
_ASSIGNS = {"STORE_GLOBAL", "STORE_DEREF"}


def fingerprint_of(*values: Any) -> str:
    """Functions count by their code and the values that they read, and not by their place in a file."""
    return _hashed(_Describer().text(values))


class _Describer:
    """A describer turns values into text that holds no address. The code of libraries counts by its name alone."""

    def __init__(self) -> None:
        self._within: list[int] = []
        self._objects: dict[int, tuple[Any, str]] = {}  # each is kept alive, so that no other gets its id

    def text(self, value: Any) -> str:
        if isinstance(value, _SHOWN_WHOLE):
            return repr(value)
        if id(value) in self._within or len(self._within) > _DEEPEST:
            return _name(value)
        self._within.append(id(value))
        text = self._inside(value)
        self._within.pop()
        return text

    def _inside(self, value: Any) -> str:
        if isinstance(value, FunctionType):
            return self.text([value.__code__, value.__defaults__, value.__kwdefaults__, _read_by(value)])
        if isinstance(value, CodeType):
            return self.text([value.co_code, value.co_names, value.co_consts])
        if isinstance(value, partial):
            return self.text([value.func, value.args, value.keywords])
        if inspect.ismethod(value):
            return self.text([value.__func__, value.__self__])
        if isinstance(value, Mapping | set | frozenset):
            return str(sorted(map(self.text, value.items() if isinstance(value, Mapping) else value)))
        if isinstance(value, list | tuple):
            return str([self.text(each) for each in value])
        if inspect.ismodule(value) or (inspect.isclass(value) and not _is_users(value)):
            return value.__name__
        if inspect.isbuiltin(value) and isinstance(value.__self__, ModuleType | None):
            return repr(value)
        if id(value) not in self._objects:
            parts = _members(value) if inspect.isclass(value) else _state(value)
            self._objects[id(value)] = value, _hashed(self.text(parts))
        return self._objects[id(value)][1]


def _members(kind: type) -> list[Any]:
    """List the methods and constants of a user's class, and its bases."""
    members = {
        name: _function_in(member)
        for name, member in vars(kind).items()
        if not re.fullmatch(r"__\w+__|_abc_impl", name) or name in ("__init__", "__call__", "__getitem__")
    }
    return [kind.__name__, kind.__bases__, members]


def _function_in(member: Any) -> Any:
    if isinstance(member, property):
        return member.fget
    return member.func if isinstance(member, cached_property) else getattr(member, "__func__", member)


def _state(value: Any) -> list[Any]:
    """List what a pickle of an object would hold, without the counters and logs that its methods keep."""
    if wrapped := inspect.getattr_static(value, "__wrapped__", None):
        return [type(value), wrapped, vars(value)]
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # a lock or an open file, for instance
        return [type(value)]
    if isinstance(reduced, str):
        return [reduced]
    parts = [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]
    if _is_users(type(value)) and len(parts) > 1 and isinstance(parts[1], dict):
        methods = [each for _, each in inspect.getmembers_static(type(value), inspect.isfunction)]
        logs = _logs([step for each in methods for step in _steps(each.__code__)])
        parts[1] = {name: held for name, held in parts[1].items() if name not in logs}
    return [type(value), _name(reduced[0]), *parts]


def _read_by(function: FunctionType) -> dict[str, Any]:
    """Find the values that a function takes from outside, without the counters and logs that it keeps."""
    steps = list(_steps(function.__code__))
    names = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"} if _is_users(function) else set()
    outside = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            outside[name] = cell.cell_contents
    assigned, logs = {step.argval for step in steps if step.opname in _ASSIGNS}, _logs(steps)
    attributes = {step.argval for step in steps if step.opname in _READS}
    return {
        name: _as_used(value, attributes)
        for name, value in outside.items()
        if name not in assigned and not (name in logs and isinstance(value, list | dict | set))
    }


def _as_used(value: Any, attributes: set[str]) -> Any:
    """A user's module counts by the attributes that are read, and a library's function by its name and its closure."""
    if inspect.ismodule(value) and _is_users(value):
        return {name: held for name, held in vars(value).items() if name in attributes}
    if isinstance(value, FunctionType) and not _is_users(value) and not value.__closure__:
        return value.__name__
    return value


def _logs(steps: list[dis.Instruction]) -> set[str]:
    """Name the collections that the code adds to, and whatever it updates in place and never reads."""
    added = {step.argval for step, then in pairwise(steps) if step.opname in _READS and _adds(then)}
    stores = {_start(step) for step in steps if step.opname in ("STORE_SUBSCR", "STORE_ATTR")}
    reads = [step for step in steps if step.opname in _READS]
    return added | {step.argval for step in reads} - {step.argval for step in reads if _start(step) not in stores}


def _adds(step: dis.Instruction) -> bool:
    return step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _ADDS


def _start(step: dis.Instruction) -> object:
    """Find where a step's expression starts. In `calls[0] += 1`, the read and the store start at one place."""
    return step.positions and (step.positions.lineno, step.positions.col_offset)


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        yield from _steps(inner) if isinstance(inner, CodeType) else ()


def _is_users(code: FunctionType | type | ModuleType) -> bool:
    """Say whether code comes from outside Python, the installed packages and this package."""
    if isinstance(code, FunctionType):
        return not _is_library(code.__code__.co_filename)
    module = code if isinstance(code, ModuleType) else modules.get(code.__module__)
    if (file := getattr(module, "__file__", None)) and module is not modules["__main__"]:
        return not _is_library(file)
    return getattr(getattr(module, "__spec__", None), "origin", None) not in ("built-in", "frozen")


@cache
def _is_library(file: str) -> bool:
    roots = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages(), _PACKAGE]
    return file.startswith("<frozen") or any(Path(file).is_relative_to(root) for root in roots)


def _name(value: Any) -> str:
    return str(getattr(value, "__name__", type(value).__name__))


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12]
