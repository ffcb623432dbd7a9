"""Reading the YAML that users write, and naming what is wrong in it."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from drycast.errors import DrycastError, did_you_mean

MOST_BYTES = 2**20
MOST_NODES = 100_000  # counted with aliases expanded
MOST_DEPTH = 30
_QUICK = yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} appears twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_decimal(self, node: yaml.ScalarNode) -> int | str:
        """YAML 1.1 would read dekad 010 as eight, and the window 25:15 as 1515."""
        if ":" in node.value:
            return str(node.value)
        return int(node.value) if node.value.isdecimal() else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_decimal)


def _check_size(text: bytes, path: Path) -> None:
    """Refuse a document that nests or expands past the limits, before building it."""
    sizes: dict[str | None, int] = {}
    open_nodes: list[tuple[str | None, int]] = []
    count = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            count += sizes.get(event.anchor, MOST_NODES)  # an unfinished anchor is a cycle
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // 100  # long text counts for more
            count += sizes[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event.anchor, count))
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_nodes.pop()
            sizes[anchor] = count - before
        if count > MOST_NODES or len(open_nodes) > MOST_DEPTH:
            raise DrycastError(
                f"{path} expands to over {MOST_NODES:,} values, nests over {MOST_DEPTH} deep or "
                "uses an undefined alias. Check its anchors and aliases."
            )


def read_built_in(path: Path) -> dict[str, Any]:
    """One of drycast's own files, which need no checks and so can go to the quick parser."""
    content: dict[str, Any] = yaml.load(path.read_bytes(), _QUICK)
    return content


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file (UTF-8 or UTF-16)."""
    try:
        with path.open("rb") as file:
            text = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise DrycastError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(text) > MOST_BYTES:
        raise DrycastError(f"{path} is over the 1 MiB limit for YAML. Check that it is YAML.")
    try:
        _check_size(text, path)
        content = yaml.load(text, _Loader)
    except yaml.reader.ReaderError as error:
        raise DrycastError(f"{path} is not UTF-8 text. Save it as UTF-8.") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        pasted = ", and retype any no-break spaces" * (b"\xc2\xa0" in text)
        raise DrycastError(
            f"{path}{line}: {error.problem}. Correct the YAML there; indent with spaces{pasted}."
        ) from error
    except DrycastError:
        raise
    except (ValueError, LookupError, AttributeError, OverflowError) as error:  # as 2001-02-30 does
        raise DrycastError(f"{path} holds an impossible value: {error}. Correct it.") from error
    if content is None:
        return {}
    if not isinstance(content, dict):
        raise DrycastError(f"{path} must hold keys and values, as in 'name: value'.")
    return content


def explain(
    error: ValidationError, name: Callable[[str], str] = str, known: Iterable[str] = ()
) -> str:
    """A validation error, one line per key. `known` are the keys that a typo may have meant."""
    lines: dict[str, str] = {}
    for problem in error.errors():
        key = name(".".join(str(part) for part in problem["loc"]))
        if problem["type"] == "extra_forbidden":
            said = f"unknown key. {did_you_mean(problem['loc'][-1], known) or 'Remove it.'}"
        elif problem["type"] == "missing":
            said = "required, but not given."
        elif problem["type"] == "value_error":
            said = problem["msg"].removeprefix("Value error, ")
        else:
            said = f"{problem['msg']}, not {problem['input']!r:.60}."
        lines.setdefault(key, f"{key}: {said}" if problem["loc"] else said)
    return "\n".join(lines.values())
