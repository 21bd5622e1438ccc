"""The folder that an import writes a scenario into."""

import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from so_pyomo.errors import InputError
from so_pyomo.files.folder import existing_outputs, replacing
from so_pyomo.files.output import read_json
from so_pyomo.files.owned import require_ours, writing

RECORD, NOTES = "import.json", "notes.txt"


def require_free(folder: Path, outputs: Collection[str], inputs: Collection[Path], overwrite: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give --out a folder.")
    present = existing_outputs(folder, outputs, inputs)
    require_ours(folder, outputs)
    if present and not overwrite:
        raise InputError(f"{folder}: already holds {present[0]}. Give --out a new folder, or add --overwrite.")


def publish(draft: Path, folder: Path, outputs: Collection[str]) -> None:
    """Replace the folder's outputs by those that the draft has."""
    with writing(folder, outputs), replacing(folder, outputs):
        for name in (name for name in outputs if (draft / name).exists()):
            shutil.copyfile(draft / name, folder / name)


def read_record(folder: Path) -> dict[str, Any]:
    """Read what an import noted of the scenario in this folder. It is empty if there is no record, or a damaged one."""
    with suppress(InputError, OSError):
        return read_json(folder / RECORD) if (folder / RECORD).is_file() else {}
    return {}


def configuration(options: Mapping[str, object]) -> Element:
    root = Element("configuration")
    for name, value in options.items():
        SubElement(root, name, value=str(value))
    return root


def write_xml(path: Path, root: Element) -> None:
    indent(root, "    ")
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)
