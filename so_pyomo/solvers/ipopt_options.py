"""This module turns the options that scripts give to the `ipopt` executable into those of the IPOPT library."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from so_pyomo.errors import InputError
from so_pyomo.files.text import read_text

DEFAULT_FILE = "ipopt.opt"
_SYNONYMS = {"maxit": "max_iter", "outlev": "print_level"}
_FOR_THE_EXECUTABLE = ("solver", "wantsol", "halt_on_ampl_error", "option_file_name")


def library_options(options: Mapping[str, Any]) -> dict[str, str]:
    """As with the executable, the options file overrules the rest, and `OF_` options take the file's place."""
    given = {_SYNONYMS.get(name, name): str(option) for name, option in options.items()}
    in_file = {name.removeprefix("OF_"): given.pop(name) for name in list(given) if name.startswith("OF_")}
    if in_file and "option_file_name" in given:
        raise InputError("Options that start with OF_ stand for an options file. Leave them out, or option_file_name.")
    if not in_file and (file := Path(given.get("option_file_name", DEFAULT_FILE))).is_file():
        in_file = _read(file)
    chosen = {name: option for name, option in (given | in_file).items() if name not in _FOR_THE_EXECUTABLE}
    return chosen | {"option_file_name": ""}  # IPOPT itself would read the file once, and miss later changes


def _read(file: Path) -> dict[str, str]:
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|#.*|\S+', read_text(file)) if not word.startswith("#")]
    if len(words) % 2:
        raise InputError(f"{file}: an option has no value. Write a name and a value on each line.")
    pairs = zip(words[::2], words[1::2], strict=True)
    return dict(reversed(list(pairs)))  # the first mention counts
