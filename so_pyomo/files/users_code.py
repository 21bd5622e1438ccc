"""Running a user's Python, with errors that point at their line."""

import ast
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.text import read_text


def run_file(path: Path) -> dict[str, Any]:
    """Run a Python file, and return the names that it defines."""
    source = read_text(path)
    namespace: dict[str, Any] = {"__name__": path.stem, "__file__": str(path)}
    try:
        exec(compile(source, str(path), "exec"), namespace)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}\n    {(error.text or '').strip()}") from None
    except (Exception, SystemExit) as error:
        raise at_users_line(error, str(path)) from error
    return namespace


def plain_code(path: Path) -> str:
    """Read a Python file without its comments and its layout."""
    return ast.unparse(ast.parse(read_text(path)))


def source_of(function: Callable[..., Any], fallback: str) -> str:
    return getattr(getattr(function, "__code__", None), "co_filename", fallback)


def at_users_line(error: BaseException, source: str, hint: str = "") -> InputError:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source]
    place, code = (f"{source}, line {frames[-1].lineno}", frames[-1].line) if frames else (source, "")
    said = str(error.args[0] if isinstance(error, KeyError) and error.args else error).split("\n\n")[0].rstrip(". \n")
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return InputError(f"{place}: {kind}{said}. {hint}".rstrip() + (f"\n    {code}" if code else ""))
