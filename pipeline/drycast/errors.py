"""What drycast tells a user: errors that they can correct, and notes about their inputs."""

import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_NOTES: ContextVar[list[str]] = ContextVar("notes")
_ADDRESS = re.compile(
    r"""\b(?:(https?:/+)(?:[^/\s]*@)?([^\s?'"]*)(?:\?[^\s'"]*[^\s'".,:)])?|((?:s3|gs):/+)\S*@)""",
    re.IGNORECASE,
)


def without_secrets(text: str) -> str:
    """A text whose addresses have lost their logins, and their queries, which may be signatures."""
    return _ADDRESS.sub(r"\1\2\3", text)


class DrycastError(ValueError):
    """A mistake in the inputs or settings. The message gives the cause and the fix."""

    exit_code = 2

    def __init__(self, *args: object) -> None:
        super().__init__(*(without_secrets(x) if isinstance(x, str) else x for x in args))


class MissingUnits(DrycastError):
    """The data do not say what their units are."""


class AmbiguousVariable(DrycastError):
    """A file holds several variables and none was chosen."""


class DrycastWarning(UserWarning):
    """Something that drycast did to the inputs, or doubts about them."""


def warn(message: str) -> None:
    """Tell the user. Commands print these as notes and repeat them in the report."""
    warnings.warn(without_secrets(message), DrycastWarning, stacklevel=3)


def listen_for_notes(listener: Callable[[str], bool]) -> None:
    """Give every note to `listener` first. It is shown as usual unless that returns True.

    This lasts until the end of an enclosing `warnings.catch_warnings`.
    """
    show = warnings.showwarning

    def listen(message: Any, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if not (issubclass(category, DrycastWarning) and listener(str(message))):
            show(message, category, *args, **kwargs)

    warnings.showwarning = listen


@contextmanager
def collecting_notes(tell: Callable[[str], None]) -> Iterator[None]:
    """Keep the block's notes for `notes`, and `tell` each once in place of showing it."""
    seen: list[str] = []

    def collect(note: str) -> bool:
        if note not in seen:
            seen.append(note)
            tell(note)
        return True

    token = _NOTES.set(seen)
    try:
        with warnings.catch_warnings(action="always", category=DrycastWarning):
            listen_for_notes(collect)
            yield
    finally:
        _NOTES.reset(token)


def notes() -> list[str]:
    """What `collecting_notes` has kept so far."""
    return list(_NOTES.get([]))


def did_you_mean(name: object, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A question that offers the nearest of the known names, if any is near."""
    nearest = difflib.get_close_matches(str(name).lower(), list(known), 1, cutoff)
    return f"Did you mean {nearest[0]!r}?" if nearest else ""


def suggest(name: object, known: Iterable[str]) -> str:
    """The nearest of the known names, then a list of them."""
    known = sorted(known)
    return f"{did_you_mean(name, known)} Choose from: {', '.join(known)}.".lstrip()


def first_few(items: Iterable[object], most: int = 5) -> str:
    """A list short enough for a message."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (", ..." if len(texts) > most else "")
