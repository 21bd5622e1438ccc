"""Resuming a search from a release that described its options in another way."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from so_pyomo.files.secrets import sealed_command, without_password
from so_pyomo.report.older_commands import hide_secrets, is_plain
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.simulators.command.named_files import named_files
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.older_fingerprint import older_identities


def resumed_options(options: Options, folder: Path) -> Options:
    """A journal from before people were counted keeps the objective that was then the default."""
    then = (Journal(folder / JOURNAL).header or {}).get("options", {})
    is_older = options.objective is None and "occupancy" not in then and then.get("objective") == "delay"
    return replace(options, objective="delay") if is_older and options.preset == "default" else options


def present_header(header: dict[str, Any], options: Options) -> dict[str, Any]:
    """A journal's header in today's terms. What its release did not record is taken to be as it is now."""
    then, scripts = dict(header["options"]), {}
    if is_plain(then.get("command")):
        then["command"], scripts = (
            sealed_command(then["command"]),
            {"scripts": named_files(then["command"]).script_hashes()},
        )
    if then.get("scheduler"):
        then["scheduler"] = without_password(then["scheduler"])
    if callable(options.edit_model) and then.get("edit_model") == by_source(options.edit_model):
        then["edit_model"] = options.edit_identity
    if "scripts" not in header:
        now = options.to_json()
        then |= {name: now[name] for name, older in older_identities(options).items() if then.get(name) == older}
    return header | scripts | {"options": then}


def bring_up_to_date(folder: Path, options: Options) -> None:
    """Store the present header, so that the next resume is held to it, and take a plain command out of the folder."""
    if (old := Journal(folder / JOURNAL).header) and (new := present_header(old, options)) != old:
        hide_secrets(folder, list(filter(is_plain, [old["options"].get("command")])))
        Journal(folder / JOURNAL).replace_header(new)


def by_source(edit: Callable[[Any], Any]) -> str:
    """How releases up to 0.4 named an edit function."""
    try:
        code = inspect.getsource(edit).encode()
    except (OSError, TypeError):
        code = b""
    return f"{getattr(edit, '__name__', type(edit).__name__)} ({hashlib.sha256(code).hexdigest()[:12]})"
