"""This module limits the depth of TOML and JSON, whose parsers run out of stack or memory on deeply nested text."""

import re

from so_pyomo.errors import InputError

MOST_LEVELS = 20  # a judgement: our own files have about five
# These are TOML's strings and comments. JSON's strings are among them.
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5} | \'\'\'(?:[^']++|'(?!''))*+'{0,5}
    | "(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'? | \#[^\n]*+''',
    re.VERBOSE | re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"\.(?:[ \t]*+[\w-]++[ \t]*+\.){{{MOST_LEVELS - 1}}}")


def require_shallow(path: object, text: str) -> None:
    """Refuse brackets that are nested too deeply, and a dotted key with too many parts."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)
    if found := _too_deep_bracket(bare) or _LONG_DOTTED_KEY.search(bare):
        line = bare.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{path}, line {line}: is nested over the limit of {MOST_LEVELS} levels. "
            "Check that this is the right file, and that its brackets are closed."
        )


def _too_deep_bracket(bare: str) -> re.Match[str] | None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MOST_LEVELS:
            return bracket
    return None
