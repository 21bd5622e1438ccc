"""Commands as users type them: split into words, or printed to be pasted into their own shell."""

import re
import shlex
import sys
from collections.abc import Iterable

from so_pyomo.errors import InputError


def shell_command(words: Iterable[object]) -> str:
    texts = map(str, words)
    return " ".join(map(_for_windows, texts)) if sys.platform == "win32" else shlex.join(texts)


def split_command(command: str) -> list[str]:
    """Split a command as a shell would. On Windows, a backslash is part of a path."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""
    try:
        return list(lexer)
    except ValueError as error:
        raise InputError(f"--command cannot be split into words ({error}). Check its quotes.") from None


def _for_windows(word: str) -> str:
    """Put a word in double quotes, the only kind that both cmd and PowerShell know."""
    if re.fullmatch(r"[\w=:./\\+-]+", word):
        return word
    escaped = re.sub(r'(\\*)"', r'\1\1\\"', word)  # a backslash is special only before a quote
    return '"' + re.sub(r"(\\+)\Z", r"\1\1", escaped) + '"'
