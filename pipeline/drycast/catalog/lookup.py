"""The catalog: built-in entries, with a user's own files laid over them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

import drycast_catalogs
from drycast.catalog.models import Crop, Entry, Legend, Region
from drycast.catalog.sources import Source
from drycast.catalog.yaml_file import explain, read_built_in, read_yaml
from drycast.errors import DrycastError, suggest

BUILT_IN = Path(drycast_catalogs.__file__).parent
SECTIONS: dict[str, type[Entry]] = {
    "crops": Crop,
    "regions": Region,
    "legends": Legend,
    "sources": Source,
}

_USER_FILES: ContextVar[tuple[Path, ...]] = ContextVar("catalog files", default=())


@contextmanager
def use_catalog(*paths: str | os.PathLike[str]) -> Iterator[None]:
    """Lay YAML files over the built-in catalog, inside a `with` block.

    A new name adds an entry; a known name overrides the keys that it gives. The environment
    variable `DRYCAST_CATALOG` names files to use everywhere.
    """
    token = _USER_FILES.set((*_USER_FILES.get(), *(Path(path).absolute() for path in paths)))
    try:
        for section in SECTIONS if paths else ():
            entries(section)  # a mistake is reported now, not midway through a run
        yield
    finally:
        _USER_FILES.reset(token)


@cache
def built_in(section: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for path in sorted([*BUILT_IN.glob(f"{section}.yml"), *BUILT_IN.glob(f"{section}/*.yml")]):
        found = _overlaid(found, section, path, read_built_in(path))
    return found


def _overlaid(
    known: dict[str, Any], section: str, path: Path, content: dict[str, Any]
) -> dict[str, Any]:
    for key in content.keys() - SECTIONS.keys():
        raise DrycastError(f"{path}: unknown section {key!r}. {suggest(key, SECTIONS)}")
    given = content.get(section) or {}
    if not isinstance(given, dict) or not all(isinstance(x, dict) for x in given.values()):
        raise DrycastError(f"{path}: under {section}, give each name its own indented keys.")
    model, merged = SECTIONS[section], dict(known)
    for name, keys in given.items():
        base = known[name].model_dump(exclude_unset=True) if name in known else {}
        try:
            merged[str(name)] = model.model_validate(base | keys, context={"folder": path.parent})
        except ValidationError as error:
            said = explain(error, known=model.model_fields)
            raise DrycastError(f"{path}, {section}.{name}: {said}") from error
    return merged


def entries(section: str) -> dict[str, Any]:
    """Every entry of a section, by name."""
    everywhere = [Path(x) for x in os.environ.get("DRYCAST_CATALOG", "").split(os.pathsep) if x]
    found = built_in(section)
    for path in (*everywhere, *_USER_FILES.get()):
        found = _overlaid(found, section, path, read_yaml(path))
    return found


def _entry(section: str, name: str) -> Any:
    known = entries(section)
    if not isinstance(name, str) or name not in known:
        raise DrycastError(
            f"Unknown {section[:-1]} {name!r}. {suggest(name, known)} "
            "Or define it in a catalog file of your own."
        )
    return known[name]


def crop(name: str) -> Crop:
    found: Crop = _entry("crops", name)
    return found


def region(name: str) -> Region:
    found: Region = _entry("regions", name)
    return found


def legend(name: str) -> Legend:
    found: Legend = _entry("legends", name)
    return found


def source(name: str) -> Source:
    found: Source = _entry("sources", name)
    return found
