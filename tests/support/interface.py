"""Everything that a user's program may rely on, one fact a line.

Run this file to add what is new to release/interface.txt. No line there may change or go.
"""

import inspect
from pathlib import Path
from pkgutil import resolve_name

import drycast
from drycast import catalog
from drycast.cli import COMMANDS, job_class
from drycast.cluster import Batch
from drycast.schedule import JobFile

PINNED = Path(__file__).parents[1] / "release" / "interface.txt"
MODULES = drycast, drycast.forecasts, drycast.forecasts.weights, drycast.products, drycast.verify
# What docs/architecture.md imports, to add an index or a weighting.
IMPORTS = (
    "drycast.cube.apply:apply_kernel",
    "drycast.cube.door:as_cube",
    "drycast.forecasts.weights.weighting:normalised",
    "drycast_kernels.compile:kernel",
)


def python_facts():
    exported = [f"{module.__name__}:{name}" for module in MODULES for name in module.__all__]
    for address in (*exported, *IMPORTS):
        public, path = resolve_name(address), address.replace(":", ".")
        yield path
        parameters = inspect.signature(public).parameters if inspect.isfunction(public) else {}
        for position, one in enumerate(parameters.values()):
            place = "keyword" if one.kind is one.KEYWORD_ONLY else f"position {position}"
            default = "" if one.default is one.empty else f" = {one.default!r}"
            yield f"{path}({one.name}{default}) {place}"


def field_facts(prefix, model):
    schema = model.model_json_schema()["properties"]
    for name, field in model.model_fields.items():
        yield f"{prefix} {name}" + (" required" if field.is_required() else f" = {field.default!r}")
        for part in (schema[name], schema[name].get("items", {}), *schema[name].get("anyOf", [])):
            yield from (f"{prefix} {name} takes {choice}" for choice in part.get("enum", []))


def facts():
    found = list(python_facts())
    for command in COMMANDS:
        found += field_facts(f"command {command}:", job_class(command))
    found += [*field_facts("job file:", JobFile), *field_facts("job file, batch system:", Batch)]
    found += [f"shipped job {path.stem}" for path in catalog.BUILT_IN.glob("jobs/*.yml")]
    for section, model in catalog.SECTIONS.items():
        found += field_facts(f"catalog {section}:", model)
        found += [f"catalog {section} has {name}" for name in catalog.built_in(section)]
    return {fact.replace("PosixPath", "Path").replace("WindowsPath", "Path") for fact in found}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines()) if PINNED.exists() else set()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{x}\n" for x in sorted(pinned() | facts())), encoding="utf-8")
