"""Running a user's `edit(model)`, with errors that point at their line."""

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from so_pyomo.errors import InputError, suggest
from so_pyomo.files.text import read_text
from so_pyomo.search.problem import Component

Edit = Callable[[Component], Any]


def load_edit(edit: str | Path | Edit) -> Edit:
    if callable(edit):
        return edit
    path = Path(edit)
    source = read_text(path)
    namespace: dict[str, Any] = {"__name__": path.stem, "__file__": str(path)}
    try:
        exec(compile(source, str(path), "exec"), namespace)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}\n    {(error.text or '').strip()}") from None
    except Exception as error:
        raise _at_users_line(error, str(path)) from error
    if not callable(namespace.get("edit")):
        raise InputError(f"{path}: has no function 'edit'. Add `def edit(model): ...`.")
    return namespace["edit"]


def edit_model(model: Component, edit: str | Path | Edit) -> None:
    """Call `edit(model)`: a function, or the one of that name in a Python file."""
    function = load_edit(edit)
    source = getattr(getattr(function, "__code__", None), "co_filename", "edit_model")
    try:
        with LoggingIntercept(module="pyomo.core"):  # Pyomo would log the same error again, at length
            function(model)
    except Exception as error:
        raise _at_users_line(error, source, _hint(model, error)) from error
    if (count := len(list(model.component_data_objects(pyo.Objective, active=True)))) != 1:
        raise InputError(
            f"{source}: the model now has {count} active objectives. "
            "Add to `model.objective.expr`, or deactivate `model.objective` when you add your own."
        )
    for variable in model.component_data_objects(pyo.Var):
        if not variable.is_continuous() and not variable.fixed:
            raise InputError(f"{source}: '{variable.name}' is an integer variable. The subproblem takes real ones.")


def _hint(model: Component, error: Exception) -> str:
    if isinstance(error, AttributeError) and error.obj is model:
        return suggest(error.name or "", map(str, model.component_map()))
    for component in model.component_objects() if isinstance(error, KeyError) else ():
        if f"indexed component '{component.name}'" in str(error):
            return f"Its indices include {', '.join(map(repr, list(component)[:6]))}."
    return ""


def _at_users_line(error: Exception, source: str, hint: str = "") -> InputError:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source]
    place, code = (f"{source}, line {frames[-1].lineno}", f"\n    {frames[-1].line}") if frames else (source, "")
    return InputError(f"{place}: {type(error).__name__}: {error} {hint}".rstrip() + code)
