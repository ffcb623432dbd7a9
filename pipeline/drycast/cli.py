"""The command line. A command's flags come from the fields of its job."""

import argparse
import inspect
import io
import logging
import re
import signal
import sys
import threading
import types
import typing
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from drycast import __version__, commands, schedule
from drycast.catalog import explain
from drycast.commands import GROUPS
from drycast.commands.options import Flag, Job, cause_and_fix, spelled
from drycast.errors import DrycastError

COMMANDS = commands.COMMANDS | {
    "run": ("Run", "Update the cubes and make the products that a job file lists")
}


def job_class(command: str) -> type[Job]:
    return schedule.Run if command == "run" else commands.job_class(command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0, or 2 for a mistake that the user can correct."""
    _write_any_character()
    words = list(sys.argv[1:] if arguments is None else arguments)
    # argparse takes -99 for a value, but -9.99e8 for a flag unless it begins with a space.
    words = [f" {x}" if re.fullmatch(r"-[\d.]+e[+-]?\d+", x, re.IGNORECASE) else x for x in words]
    options = vars(parser(words).parse_args(words or ["--help"]))
    model = job_class(options.pop("command"))
    log = logging.getLogger("drycast")
    handler, level = _Stderr(), log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if options.get("quiet") else logging.INFO)
    try:
        with _stopping_cleanly():
            _validated(model, options).execute()
    except (DrycastError, OSError) as error:
        log.error("drycast: %s", cause_and_fix(error))
        return getattr(error, "exit_code", 2)
    except KeyboardInterrupt as stop:
        log.error("drycast: interrupted. Run the same command again to resume.")
        return 128 + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return 0


def _write_any_character() -> None:
    """Windows gives files and pipes a legacy code page. A console shows what it can."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Terminated(KeyboardInterrupt):
    """SIGTERM, as from systemd, Docker or a batch system, or Ctrl-Break on Windows."""


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Treat SIGTERM as Ctrl-C, so that workers and batch jobs do not outlive the command."""

    def stop(*_: object) -> None:
        raise _Terminated

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in {signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)}:
                stack.callback(signal.signal, number, signal.signal(number, stop))
        yield


class _Stderr(logging.Handler):
    """Looks `sys.stderr` up each time, because a progress bar takes it over while it draws."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


def _validated(model: type[Job], options: dict[str, Any]) -> Job:
    try:
        return model.model_validate(options)
    except ValidationError as error:
        said = explain(error, lambda key: spelled(key.split(".")[0]))
        raise DrycastError(said) from error


def parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """The parser, with the flags of the one command that `words` name."""
    root = argparse.ArgumentParser(
        prog="drycast",
        description="Drought indices, seasonal outlooks and maps of how far to trust them.",
        epilog="Start with: drycast demo",
    )
    root.add_argument("--version", action="version", version=f"drycast {__version__}")
    groups = {"": root.add_subparsers(required=True, metavar="COMMAND")}
    for command, (_, summary) in COMMANDS.items():
        group, _, name = command.rpartition(" ")
        if group not in groups:
            holder = groups[""].add_parser(group, help=GROUPS[group], description=GROUPS[group])
            groups[group] = holder.add_subparsers(required=True, metavar="COMMAND")
        # No abbreviations: a later flag would break the scripts that use them.
        own = groups[group].add_parser(name, help=summary, allow_abbrev=False)
        own.set_defaults(command=command)
        if list(words[: len(command.split())]) == command.split():
            _add_flags(own, job_class(command))
    return root


def _add_flags(command: argparse.ArgumentParser, model: type[Job]) -> None:
    command.description = inspect.cleandoc(model.__doc__ or "")
    declared = [name for base in model.__mro__ for name in inspect.get_annotations(base)]
    fields = {name: model.model_fields[name] for name in declared if name in model.model_fields}
    for name, field in sorted(fields.items(), key=lambda item: not item[1].is_required()):
        flag = model.flag(name)
        settings = _settings(field, flag)
        if flag.positional:
            settings.pop("action", None)
            if not field.is_required():
                settings["nargs"] = "*" if "nargs" in settings else "?"
            command.add_argument(name, **settings)
        else:
            command.add_argument(spelled(name), required=field.is_required(), **settings)


def _settings(field: FieldInfo, flag: Flag) -> dict[str, Any]:
    kind = _bare(field.annotation)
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
    if typing.get_origin(kind) in (list, dict):
        settings |= {"nargs": "+", "action": "extend"}
        kind = _bare(typing.get_args(kind)[-1])
    if typing.get_origin(kind) is typing.Literal:
        settings["choices"] = typing.get_args(kind)
    return settings | {"metavar": flag.metavar}


def _bare(annotation: Any) -> Any:
    """A type without its `Annotated` or `| None`."""
    if typing.get_origin(annotation) in (typing.Annotated, typing.Union, types.UnionType):
        return _bare(typing.get_args(annotation)[0])
    return annotation


if __name__ == "__main__":
    sys.exit(main())
