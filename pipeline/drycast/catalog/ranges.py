"""Ranges as people write them: 25-15, 1981:2020, 1981 to 2020, Jun-Aug."""

import re
from typing import Any

_MONTHS = "january february march april may june july august september october november december"
_BETWEEN = r"\s*(?:[-\u2013\u2014:,]|\.\.|\bto\b|\s)\s*"


def month_named(word: str) -> int | None:
    """From 1 to 12, for an English name of three letters or more."""
    word = word.strip().lower()
    months = enumerate(_MONTHS.split(), 1)
    return next((n for n, name in months if len(word) > 2 and name.startswith(word)), None)


def months_named(text: str) -> tuple[int, int] | None:
    """The first and last month of a run such as Jun-Aug, or of one month."""
    if match := re.fullmatch(rf"([a-z]+)(?:{_BETWEEN}([a-z]+))?", text.strip().lower()[:60]):
        first, last = month_named(match[1]), month_named(match[2] or match[1])
        return (first, last) if first and last else None
    return None


def split_range(value: Any, example: str) -> Any:
    if isinstance(value, int):
        return value, value
    if isinstance(value, str):
        if not (match := re.fullmatch(rf"(\d+)(?:{_BETWEEN}(\d+))?", " ".join(value.split()))):
            raise ValueError(
                f"write the first and the last with a dash between, such as {example}, "
                f"not {value!r}."
            )
        return int(match[1]), int(match[2] or match[1])
    return value


def split_window(value: Any) -> Any:
    """Months stand for all their dekads, so Jun-Aug is 16-24."""
    if months := months_named("-".join(map(str, value)) if isinstance(value, list) else str(value)):
        return 3 * months[0] - 2, 3 * months[1]
    return split_range(value, "16-24 (dekads of the year) or Jun-Aug")


def split_years(value: Any) -> Any:
    return split_range(value, "1981-2020")
