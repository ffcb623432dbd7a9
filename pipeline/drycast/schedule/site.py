"""A job's output folder as a web site: a page that links every report, and the latest findings.

Both files depend only on what is in the folder and what failed, so an idle run leaves them alone.
"""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from drycast.errors import DrycastError, warn, without_secrets
from drycast.io import beside, discard, move
from drycast.io.store import whole_output
from drycast.schedule.record import Record
from drycast.schedule.site_page import page

# Of a folder's findings. Its `notes` may hold this machine's paths.
_SAID = ("title", "headline", "finding", "trust", "note", "as_of")
# Each file holds a digest of the rest of it, which tells drycast's own from one that was edited.
_BLANK = "drycast-site-" + "0" * 16
_SEAL = re.compile(rb"drycast-site-[0-9a-f]{16}")


def write_site(out: Path, title: str, problems: Mapping[str, str], record: Record) -> None:
    """`problems` has every product of the job, with why it is not up to date, or else ""."""
    recorded = {re.split(r"[./]", key)[1] for key in record.entries if key.startswith("products.")}
    former = dict.fromkeys(sorted(recorded - problems.keys()), "This job no longer makes it.")
    products = [_product(out, name, said, record) for name, said in {**problems, **former}.items()]
    products = [x for x in products if x["name"] in problems or x["report"]]
    latest = [{key: x for key, x in product.items() if key != "dekads"} for product in products]
    text = json.dumps({"generator": _BLANK, "title": title, "products": latest}, indent=2)
    safe = text.replace("<", r"\u003c").replace(">", r"\u003e")  # wherever it is pasted
    findings = _write(out / "latest.json", f"{safe}\n")
    _write(out / "index.html", page(title, products, findings.name, _BLANK))


def _product(out: Path, name: str, problem: str, record: Record) -> dict[str, Any]:
    """Its newest report, and a monitor's dekads. Links name the folders, never `latest`."""
    days = sorted(
        (x.name for x in (out / name).glob("????-??-??") if whole_output(x)), reverse=True
    )
    dekads = [
        _report(out, name, day)
        | {"as_of": day, "up_to_date": record.get(f"products.{name}/{day}") != ""}
        for day in days
        if re.fullmatch(r"\d{4}-\d\d-\d\d", day, re.ASCII)
    ]
    # A product may once have been made by another command.
    alone = whole_output(out / name) and (not dekads or _is_later(out / name, days))
    newest = _report(out, name) if alone else dekads[0] if dekads else dict.fromkeys(_SAID)
    if not problem and _was_cut_short(record, name, newest["as_of"] or ""):
        problem = "Its last update was not finished."
    state = {"up_to_date": not problem, "problem": problem or None, "dekads": dekads}
    return {"name": name, "report": None} | newest | state


def _is_later(folder: Path, days: list[str]) -> bool:
    own, dekad = (whole_output(x) or x for x in (folder, folder / days[0]))
    return own.stat().st_mtime > dekad.stat().st_mtime


def _was_cut_short(record: Record, name: str, newest: str) -> bool:
    """Whether a run before this one, which may only have backfilled, left newer work undone."""
    key = f"products.{name}"
    undone = (x for x, made in record.entries.items() if made == "")
    return any(x.startswith(f"{key}/") and x >= f"{key}/{newest}" for x in undone)


def _report(out: Path, *folders: str) -> dict[str, Any]:
    """A folder that an earlier release made has a report, but no findings."""
    found: dict[str, Any] = {}
    with suppress(OSError, ValueError, TypeError):
        found = dict(json.loads(out.joinpath(*folders, "findings.json").read_bytes()))
    texts = {key: without_secrets(x) for key in _SAID if isinstance(x := found.get(key), str)}
    link = quote((whole_output(out.joinpath(*folders)) or out).relative_to(out).as_posix())
    return {"report": link} | {key: texts.get(key) or None for key in _SAID}


def _sealed(text: bytes) -> bytes:
    blank = _SEAL.sub(_BLANK.encode(), text.replace(b"\r\n", b"\n"), 1)
    seal = f"drycast-site-{hashlib.sha256(blank).hexdigest()[:16]}"
    return _SEAL.sub(seal.encode(), blank, 1)


def _is_free(path: Path) -> bool:
    """Whether it is absent, or just as drycast wrote it."""
    if path.is_symlink() or not path.is_file():
        return not os.path.lexists(path)
    text = path.read_bytes().replace(b"\r\n", b"\n")  # as git may have changed them
    return bool(_SEAL.search(text)) and _sealed(text) == text


def _write(usual: Path, text: str) -> Path:
    """In one step, and under another name if the usual one is the user's. Returns where."""
    other = usual.with_name(f"drycast-{usual.name}")
    if (path := next(filter(_is_free, (usual, other)), None)) is None:
        raise DrycastError(
            f"{usual} and {other.name} are not as drycast wrote them. Move one away."
        )
    if path == other and not other.exists():
        warn(f"{usual} is not as drycast wrote it, so it is kept. drycast's own is {other.name}.")
    content = _sealed(text.encode(errors="replace"))
    if not path.exists() or path.read_bytes() != content:
        new = beside(path, "new")
        try:
            discard(new)
            new.write_bytes(content)
            move(new, path)
        finally:
            discard(new)
    if path == usual and _is_free(other):
        discard(other)
    return path
