"""`drycast catalog`: what drycast knows by name."""

from typing import Annotated, Any

import yaml

from drycast import io
from drycast.catalog import BUILT_IN, SECTIONS, Source, entries, source
from drycast.commands.options import Flag, Job
from drycast.errors import DrycastError, did_you_mean

_TESTED = {
    "publisher's file": "Tested on a copy of a publisher's file, not against the live server.",
    "description": "Tested only on files built from the published description, not on the "
    "publisher's own files or server.",
}


class Catalog(Job):
    """List or describe sources, crops, regions, legends and example jobs.

    An entry is printed as YAML, ready to edit as a catalog file or a job file of your own.
    """

    name: Annotated[str | None, Flag("NAME", positional=True)] = None
    """An entry to describe, or a section to list. Write jobs/NAME if two sections share NAME."""
    check: bool = False
    """Try the source NAME: fetch its newest file, and say how recent it is and what it holds."""

    def run(self) -> None:
        if self.check:
            self._check()
            return
        sections = {name: entries(name) for name in sorted(SECTIONS, reverse=True)}
        sections["jobs"] = _example_jobs()
        if self.name is None or self.name in sections:
            listed = [self.name] if self.name else list(sections)
            print("\n\n".join(_listing(name, sections[name]) for name in listed))
            return
        within, _, name = self.name.rpartition("/")
        found = [x for x, known in sections.items() if name in known and within in ("", x)]
        if not found:
            names = {*sections, *(name for known in sections.values() for name in known)}
            hint = f"{did_you_mean(name, names)} `drycast catalog` lists what it has."
            raise DrycastError(f"The catalog has no {self.name!r}. {hint.lstrip()}")
        if len(found) > 1:
            choices = " or ".join(f"{section}/{name}" for section in found)
            raise DrycastError(f"Several entries are named {name!r}. Ask for {choices}.")
        print(_description(found[0], name, sections[found[0]][name]), end="")

    def _check(self) -> None:
        name = (self.name or "").removeprefix("sources/")
        if not name or name in (*SECTIONS, "jobs"):
            raise DrycastError("--check tries one source. Name it; see `drycast catalog sources`.")
        entry = source(name.partition("#")[0])
        if entry.by_country or "#" in name:
            entry = io.opening.named_source(name, "shapes") or entry
        with io.download.one_run():
            for heading, finding in io.ingest.check_source(entry):
                print(f"{heading:<8} {finding}", flush=True)
        print(f"{name} is in order.")


def _example_jobs() -> dict[str, str]:
    return {path.stem: path.read_text("utf-8") for path in sorted(BUILT_IN.glob("jobs/*.yml"))}


def _listing(section: str, known: dict[str, Any]) -> str:
    width = max(map(len, known), default=0)
    lines = [f"  {name:<{width}}  {_summary(entry)}".rstrip() for name, entry in known.items()]
    return "\n".join([section, *lines])


def _summary(entry: Any) -> str:
    if isinstance(entry, str):  # a job file, whose first line is a comment that says what it does
        return entry.partition("\n")[0].lstrip("# ")
    text: str = entry.description or getattr(entry, "title", "")
    resolution = getattr(entry, "resolution", None)
    return f"{text} [{resolution:g}°]" if resolution else text


def _description(section: str, name: str, entry: Any) -> str:
    if isinstance(entry, str):
        return entry
    keys = entry.model_dump(mode="json", exclude_defaults=True)
    if isinstance(entry, Source) and entry.rate == entry.requests_per_second:
        keys["requests_per_second"] = entry.rate  # it counts only where it is stated
    text = yaml.safe_dump(
        {section: {name: keys}},
        sort_keys=False,
        allow_unicode=True,
        width=200,
        default_flow_style=None if any(isinstance(x, list) for x in keys.values()) else False,
    )
    if isinstance(entry, Source):
        text += f"# {_TESTED[entry.tested]}\n" if entry.tested else ""
        text += "" if entry.licence else "# The licence is unconfirmed: ask the publisher.\n"
    return text
