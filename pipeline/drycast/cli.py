"""The command line. A command's flags come from the fields of its job."""

import io
import logging
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import takewhile
from typing import Any

from pydantic import ValidationError

from drycast import __version__, commands, process, schedule
from drycast.catalog import explain
from drycast.commands import GROUPS, Command, nearest_commands
from drycast.commands.options import Job, cause_and_fix, spelled
from drycast.errors import DrycastError
from drycast.flags import Parser

COMMANDS = commands.COMMANDS | {
    "run": Command(
        "Run",
        "Update the cubes and make the products that a job file lists",
        "zambia.yml --dry-run",
    )
}


def job_class(command: str) -> type[Job]:
    return schedule.Run if command == "run" else commands.job_class(command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0, or 2 for a mistake that the user can correct."""
    if arguments is None:
        process.take_over()
    _write_any_character()
    options = _parsed(list(sys.argv[1:] if arguments is None else arguments))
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


def parser(words: Sequence[str]) -> Parser:
    """The parser, with the flags of the one command that `words` name."""
    root = Parser(
        prog="drycast",
        description="Drought indices, seasonal outlooks and maps of how far to trust them.",
        epilog="Start with: drycast demo\n\nAdd --help to a command for its flags and an example.",
    )
    root.add_argument("--version", action="version", version=f"drycast {__version__}")
    groups = {"": root.add_subparsers(required=True, metavar="COMMAND")}
    for command, (_, summary, example) in COMMANDS.items():
        group, _, name = command.rpartition(" ")
        if group not in groups:
            members = [x.split()[1] for x in COMMANDS if x.startswith(f"{group} ")]
            about = f"{GROUPS[group]}: {', '.join(members)}"
            holder = groups[""].add_parser(group, help=about, description=GROUPS[group])
            groups[group] = holder.add_subparsers(required=True, metavar="COMMAND")
        own = groups[group].add_parser(name, help=summary)
        own.set_defaults(command=command)
        if list(words[: len(command.split())]) == command.split():
            own.add_flags(job_class(command), example)
    return root


def _parsed(words: list[str]) -> dict[str, Any]:
    if words[:1] == ["help"] or not words:
        words = [*words[1:], "--help"]
    root = parser(words)
    typed = " ".join(takewhile(lambda x: x[:1] != "-", words[: 2 if words[0] in GROUPS else 1]))
    if typed and typed not in {*COMMANDS, *GROUPS}:
        nearest = " or ".join(f"`drycast {x}`" for x in nearest_commands(typed, COMMANDS))
        offer = f"Did you mean {nearest}?" if nearest else f"Choose from: {', '.join(COMMANDS)}."
        root.error(f"there is no command {typed!r}. {offer}")
    return vars(root.parse_args(words))


if __name__ == "__main__":
    sys.exit(main())
