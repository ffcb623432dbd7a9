"""What is in a store: its own files and any others, and the thing that its values measure."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from drycast.io.store.reading import store_attrs

_IN_AN_ARRAY = re.compile(r"zarr\.json|c(/\d+)*|ledger\.json|written-by-drycast")
_LITTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.nfs\w+")  # of file managers
_QUANTITIES = {"precip": "rain", "refet": "reference ET", "temperature": "temperature"}
_NAMED = {
    "rain": r"rain(fall)?|precip(itation)?|prcp|chirps",
    "reference ET": r"ref_?et|pet|et[o0]|pev|evap[a-z]*",
    "minimum temperature": r"t_?min|tasmin|tmmn|tmn|mn2t|(t2m|temp[a-z]*)_min|min[a-z]*_temp[a-z]*",
    "maximum temperature": r"t_?max|tasmax|tmmx|tmx|mx2t|(t2m|temp[a-z]*)_max|max[a-z]*_temp[a-z]*",
    "mean temperature": r"t_?mean|tavg",
}


class StoreFiles(NamedTuple):
    own: list[Path]
    foreign: list[Path]


def store_files(store: Path) -> StoreFiles:
    """The files that drycast writes in a store, and those that someone else has put there."""
    found, arrays = StoreFiles([], []), _arrays(store)
    for parent, folders, files in os.walk(store):
        within = Path(parent).relative_to(store).parts
        links = [name for name in folders if Path(parent, name).is_symlink()]
        for name in (*files, *links):
            array, *rest = (*within, name)
            own = array in arrays and _IN_AN_ARRAY.fullmatch("/".join(rest))
            if not _LITTER.fullmatch(name):
                (found.own if own or array == "zarr.json" else found.foreign).append(
                    Path(parent, name)
                )
    return found


def _arrays(store: Path) -> set[str]:
    """The seal lists a store's arrays. In the first stores it was empty."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return set(json.loads((store / (store_attrs(store) or {})["seal"]).read_bytes()))
    return {entry.name for entry in store.iterdir()}


class Content(NamedTuple):
    """What a store is for, in words that fit a message."""

    what: str
    named: str | None = None  # what the names of a cube's variable and files suggest
    ingested: bool = False

    @classmethod
    def of(cls, data: xr.Dataset, kind: str) -> "Content":
        variables = {str(name): x.attrs for name, x in data.items()}
        return cls._described(data.attrs | {"kind": kind}, variables)

    @classmethod
    def at(cls, store: Path) -> "Content":
        """From the store's own metadata, which serve even if its arrays are damaged."""
        root = json.loads((store / "zarr.json").read_bytes())
        arrays = (root.get("consolidated_metadata") or {}).get("metadata", {})
        variables = {name: x.get("attributes", {}) for name, x in arrays.items()}
        return cls._described(root["attributes"], variables)

    @classmethod
    def _described(cls, attrs: Mapping[Any, Any], variables: dict[str, Any]) -> "Content":
        if attrs.get("kind") == "parameters":
            return cls(f"{str(attrs.get('index', 'fitted')).upper()} parameters")
        if attrs.get("kind") != "cube":
            return cls("a result")
        name = next((name for name, own in variables.items() if "quantity" in own), "")
        own = variables.get(name, {})
        # Amounts are renamed after their quantity, which may be a guess.
        telling = "" if name in _QUANTITIES else name
        named = _named(telling) or _named(own.get("source", ""))
        quantity = _QUANTITIES.get(own.get("quantity", ""), name or "values")
        return cls(f"a cube of {quantity}", named, "native_step" in attrs)


def _named(text: str) -> str | None:
    found = [
        meaning
        for meaning, words in _NAMED.items()
        if re.search(rf"(?<![a-z])({words})(?![a-z])", text.lower())
    ]
    return found[0] if len(found) == 1 else None
