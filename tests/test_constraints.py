"""constraints.txt pins all that drycast needs, in versions that every allowed Python takes."""

import tomllib
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
LINES = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
PINS = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in LINES)}


def test_every_dependency_is_pinned_within_its_bounds():
    groups = PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()
    for needed in (Requirement(text) for group in groups for text in group):
        if needed.name != "drycast":
            assert PINS[canonicalize_name(needed.name)] in needed.specifier, needed


def test_no_pin_excludes_the_oldest_python():
    oldest = PROJECT["requires-python"].removeprefix(">=")
    pinned = [x for x in distributions() if PINS.get(canonicalize_name(x.name)) == x.version]
    pythons = {x.name: SpecifierSet(x.metadata.get("Requires-Python", "")) for x in pinned}
    assert pythons
    assert [name for name in pythons if oldest not in pythons[name]] == []
