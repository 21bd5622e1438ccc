"""Helpers that read a journal's runs, and turn today's files into those of format 1."""

import hashlib
import json


def journal_lines(folder):
    return [json.loads(line) for line in (folder / "journal.jsonl").read_text().splitlines()]


def runs_in(folder):
    """Give the journal's runs in their order, without the keys that name them, and without those with more traffic."""
    return [entry | {"key": None} for entry in journal_lines(folder)[1:] if "demand" not in entry]


def as_format_1(folder, **options):
    """Rewrite a search's journal and summary as release 0.4 wrote them, with these stored options."""
    header, *entries = journal_lines(folder)
    header = {name: value for name, value in header.items() if name != "scripts"} | {"format": 1}
    header["options"] |= {"fixed_time": False} | options
    for entry in (entries := [entry for entry in entries if "demand" not in entry]):
        if entry.pop("simulator", None) == "small":
            entry["cheap"] = True
        if entry["key"].startswith("check"):
            entry["key"] = f"check {hashlib.sha256(repr(entry['plan']).encode()).hexdigest()[:16]} {entry['seed']}"
    write_journal(folder, [header, *entries])
    summary = json.loads((folder / "summary.json").read_text())
    del summary["sheet_fingerprint"]
    for name in ("timing_sheet", "demands", "movements", "corridor", "cycles"):
        (folder / f"{name}.csv").unlink(missing_ok=True)
    (folder / "summary.json").write_text(json.dumps(summary | {"format": 1, "options": header["options"]}))


def write_journal(folder, lines):
    (folder / "journal.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))


def move_to_former_name(out, cell, deciding):
    """Give a cell without an edit function the name that release 0.4 derived from these options."""
    described = [deciding, list(cell.inputs.values()), cell.fingerprints, "None"]
    former = hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:10]
    return (out / cell.folder).rename(out / str(cell.folder).replace(cell.digest, former))
