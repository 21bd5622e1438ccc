"""Copies of input files on another machine, laid out as they are here so that they still find each other."""

import gzip
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from urllib.parse import quote
from xml.sax.saxutils import escape

from so_pyomo.errors import InputError


def pack_files(files: Collection[Path]) -> dict[Path, bytes]:
    """Compress files to send. Where one XML file names another by an absolute path, the copy has a relative one."""
    return {file: gzip.compress(_portable(file, files), compresslevel=1) for file in files}


def unpack_files(packed: Mapping[Path, bytes], root: Path) -> None:
    for file, content in packed.items():
        copy = mirrored(file, root)
        if not copy.resolve().is_relative_to(root.resolve()):
            raise InputError(f"{file}: has too many '..' to be copied to a worker. Name it by a direct path.")
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(gzip.decompress(content))


def mirrored(file: Path, root: Path) -> Path:
    return root / file.relative_to(file.anchor)


def _portable(file: Path, others: Collection[Path]) -> bytes:
    content = file.read_bytes()
    if not content[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return content
    for other in others:
        for spell in (str, escape, quote):
            if (absolute := spell(str(other)).encode()) in content:
                # Between the copies, since no relative path leads from one Windows drive to another.
                relative = spell(os.path.relpath(mirrored(other, Path()), mirrored(file.parent, Path()))).encode()
                whole_path = rb"(?<=[\"'>,\s])" + re.escape(absolute) + rb"(?=[\"'<,\s])"
                content = relative.join(re.split(whole_path, content))
    return content
