"""Commands that are printed for users to paste into their own shell."""

import re
import shlex
import sys
from collections.abc import Iterable


def shell_command(words: Iterable[object]) -> str:
    texts = map(str, words)
    return " ".join(map(_for_windows, texts)) if sys.platform == "win32" else shlex.join(texts)


def _for_windows(word: str) -> str:
    """Double quotes, the only kind that both cmd and PowerShell know."""
    if re.fullmatch(r"[\w=:./\\+-]+", word):
        return word
    escaped = re.sub(r'(\\*)"', r'\1\1\\"', word)  # a backslash is special only before a quote
    return '"' + re.sub(r"(\\+)\Z", r"\1\1", escaped) + '"'
