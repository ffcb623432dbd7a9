"""A command's flags and its `--help`, from the fields of its job."""

import argparse
import inspect
import re
import shlex
import textwrap
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import Any, Literal, NoReturn, get_args, get_origin

from pydantic.fields import FieldInfo

from drycast.commands import nearest_flags
from drycast.commands.options import Flag, Job, bare, by_heading, pieces, spelled
from drycast.errors import suggest


class Formatter(argparse.HelpFormatter):
    """Keeps paragraphs apart, and leaves an indented example as it is, to be pasted."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        parts = text.split("\n\n")
        return "\n\n".join(x if "\n  " in x else textwrap.fill(x, width) for x in parts)


class Parser(argparse.ArgumentParser):
    """Names the nearest flag for a slip, before it asks for the flags that are missing."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, formatter_class=Formatter)
        self.values: dict[str, str] = {}  # the metavar of each of a command's flags

    def add_flags(self, model: type[Job], example: str) -> None:
        lines = textwrap.wrap(
            re.sub(r" (?!--)", "\0", f"{self.prog} {example}".strip()),
            76,
            break_long_words=False,
            break_on_hyphens=False,
        )
        shown = " \\\n      ".join(lines).replace("\0", " ")
        self.description = f"{inspect.cleandoc(model.__doc__ or '')}\n\nExample:\n  {shown}"
        self.allow_abbrev = False  # a later flag would break the scripts that use them
        self.values["--help"], needed = "", []
        for heading, names in by_heading(model).items():
            group = self.add_argument_group(heading)
            for name in names:
                field, flag = model.model_fields[name], model.flag(name)
                settings = _settings(field, flag)
                if flag.positional:
                    settings.pop("action", None)
                    if not field.is_required():
                        settings["nargs"] = "*" if "nargs" in settings else "?"
                    group.add_argument(name, **settings)
                    needed.append(flag.metavar if field.is_required() else f"[{flag.metavar}]")
                    continue
                action = group.add_argument(spelled(name), required=field.is_required(), **settings)
                self.values |= dict.fromkeys(action.option_strings, flag.metavar or "")
                needed += [f"{spelled(name)}\0{flag.metavar or 'VALUE'}"] * field.is_required()
        usage = " ".join([f"usage: {self.prog}", *map(str, needed), "[options]"])
        usage = textwrap.fill(usage, 79, subsequent_indent=" " * 7, break_on_hyphens=False)
        self.usage = usage.removeprefix("usage: ").replace("\0", " ")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if not self.values:
            return super().parse_known_args(args, namespace)
        flags = [x.partition("=")[0] for x in takewhile(lambda x: x != "--", args)]
        # A word processor turns two hyphens into a dash.
        flags = [x for x in flags if re.fullmatch(r"(--?|[\u2013\u2014])[a-zA-Z][\w-]*", x)]
        unknown = [x for x in flags if x not in self.values and x.lower() not in ("-inf", "-nan")]
        if unknown and not {"-h", "--help"} & set(flags):
            self.error(" ".join(map(self._no_such, unknown)))
        found, left = super().parse_known_args(self._respaced(args), namespace)
        if left:
            self.error(self._left_over(args, left))
        return found, left

    def _no_such(self, flag: str) -> str:
        nearest = nearest_flags(flag.lstrip("\u2013\u2014"), self.values)
        offer = f" Did you mean {' or '.join(nearest)}?" * bool(nearest)
        return f"there is no flag {flag}.{offer}"

    def _left_over(self, words: Sequence[str], left: list[str]) -> str:
        left = [word.strip() for word in left]
        before = list(takewhile(lambda word: word != left[0], words))
        said = f"unrecognized arguments: {' '.join(left)}."
        if len(before) > 1 and self.values.get(before[-2]) in ("TEXT", "NAME", "MM-DD", "FILE"):
            quoted = shlex.quote(" ".join([before[-1], *left])).replace("'", '"')
            return f"{said} {before[-2]} takes one value: if it has spaces, write {quoted}."
        flag = next((x for x in reversed(before) if x in self.values), None)
        return f"{said} Write {flag} {self.values[flag]}".rstrip() + "." if flag else said

    def _respaced(self, given: Sequence[str]) -> list[str]:
        """`--bbox 25,-16,28,-14` as five words, and `--seasons 1981 2020` as two."""
        words: list[str] = []
        rest = list(given)
        while rest:
            flag, _, attached = (word := rest.pop(0)).partition("=")
            metavar = self.values.get(flag, "")
            if attached and " " in metavar:
                word, rest = flag, [attached, *rest]
            words.append(word)
            count = 2 if metavar == "FIRST-LAST" else len(metavar.split())
            values = list(takewhile(partial(re.match, r"\s*-?[\d.]"), rest[:count]))
            split = [x for value in values for x in pieces(value)]
            if word == flag and len(split) == count > 1:
                rest[: len(values)] = split if " " in metavar else ["-".join(split)]
        # argparse takes -99 for a value, but -9e8 or -1,-2 for a flag unless a space comes first.
        return [f" {x}" if re.fullmatch(r"(?i)-[\d.]+(e[+-]?\d+|[,;].*)", x) else x for x in words]

    def error(self, message: str) -> NoReturn:
        if short := re.fullmatch(r"argument (\S+): expected \w+ arguments", message):
            message += f". Write {short[1]} {self.values[short[1]]}, with spaces between."
        super().error(f"{message}\nSee `{self.prog} --help`.")


def _settings(field: FieldInfo, flag: Flag) -> dict[str, Any]:
    kind = bare(field.annotation)
    text = " ".join((field.description or "").split())
    if not field.is_required() and field.default not in (None, [], {}) and kind is not bool:
        shown = field.default if isinstance(field.default, list) else [field.default]
        text += f" Default: {' '.join(map(str, shown))}."
    settings: dict[str, Any] = {"help": text.replace("%", "%%"), "default": argparse.SUPPRESS}
    if kind is bool:
        action = argparse.BooleanOptionalAction if field.default else "store_true"
        return settings | {"action": action}
    if flag.metavar and " " in flag.metavar:
        words = tuple(flag.metavar.split())
        return settings | {"metavar": words, "nargs": len(words)}
    if get_origin(kind) in (list, dict):
        settings |= {"nargs": "+", "action": "extend"}
        kind = bare(get_args(kind)[-1])
    if get_origin(kind) is Literal:
        choices = get_args(kind)
        metavar = flag.metavar or f"{{{','.join(choices)}}}"
        return settings | {"type": partial(_chosen, choices), "metavar": metavar}
    return settings | {"metavar": flag.metavar}


def _chosen(choices: Sequence[str], word: str) -> str:
    for piece in pieces(word):
        if piece not in choices:
            raise argparse.ArgumentTypeError(
                f"invalid choice: {piece!r}. {suggest(piece, choices)}"
            )
    return word
