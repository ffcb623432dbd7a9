"""Other ways in which people write an option's value, in a flag or in a job file.

What can mean only one thing is accepted. Anything else is refused, with what to write.
"""

import datetime
import re
import types
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from drycast.catalog import month_named, months_named

_INITIALS = "JFMAMJJASOND" * 2
_RATES = ("refet", "pet")  # options that may be an amount of water a day
_WORDS = ("MM-DD", "PREDICTOR", "FIELD:MONTHS")  # text that never has a comma of its own


def bare(annotation: Any) -> Any:
    """A type without its `Annotated` or `| None`."""
    if get_origin(annotation) in (Annotated, Union, types.UnionType):
        return bare(get_args(annotation)[0])
    return annotation


def respelled(option: str, value: Any, annotation: Any, metavar: str) -> Any:
    """`value` as the option's type takes it."""
    kind = bare(annotation)
    words = list(value) if isinstance(value, list | tuple) else [value]
    if option in _RATES:
        _require_units(words)
    if get_origin(kind) not in (list, tuple) or metavar == "FIRST-LAST":
        return _one(value, kind, metavar)
    item = bare(get_args(kind)[0])
    listable = item in (int, float, datetime.date) or get_origin(item) is Literal
    if value is None or not (listable or metavar in _WORDS):
        return value
    if get_origin(kind) is tuple:
        split = [x for word in words for x in pieces(word)]
        if len(split) != len(get_args(kind)) and len(words) != len(get_args(kind)):
            raise ValueError(f"give {len(get_args(kind))} values, {metavar}, not {value!r:.60}.")
        words = split if len(split) == len(get_args(kind)) else words
    else:
        words = [x for word in words for x in (numbers if item is float else pieces)(word)]
        words = [x for word in words for x in (_run(word, metavar) if item is int else [word])]
    return [_one(word, item, metavar) for word in words]


def pieces(word: Any) -> list[Any]:
    """`3,6` or `3 6` as two words. A time of day stays with its date, and a month with its day."""
    if not isinstance(word, str):
        return [word]
    between = r"[,;]|(?<=\d)\s+(?=[-+.\d])(?![-\d.]*:|- )"
    return [x.strip() for x in re.split(between, word) if x.strip()] or [word]


def numbers(word: Any) -> list[Any]:
    """`pieces`, unless a comma could be a decimal one."""
    if isinstance(word, str) and "." not in word and re.search(r"\d,\d", word):
        apart, joined = word.strip().replace(",", " "), word.strip().replace(",", ".")
        one = f", or one as {joined}" * (word.count(",") == 1)
        raise ValueError(f"the comma in {word.strip()} could be decimal. Write {apart}{one}.")
    return pieces(word)


def _run(word: Any, metavar: str) -> list[Any]:
    """`1-3` as 1, 2 and 3, and `Nov-Jan` as 11, 12 and 1."""
    ends = re.fullmatch(r"(\d{1,3}) ?(?:[-\u2013:]|\.\.) ?(\d{1,3})", str(word))
    first, last = map(int, ends.groups()) if ends else (1, 0)
    if metavar == "MONTH" and (named := months_named(str(word))):
        first, last = named
    elif metavar != "MONTH" or not (ends and 1 <= first <= 12 and 1 <= last <= 12):
        return list(range(first, last + 1)) or [word]
    return [(first + n - 1) % 12 + 1 for n in range((last - first) % 12 + 1)]


def _one(word: Any, kind: Any, metavar: str) -> Any:
    if not isinstance(word, str):
        return word
    numeric = kind in (int, float) or re.search("NUMBER|DEKAD|DEGREES", metavar)
    if numeric and re.fullmatch(r"\s*-?\d+,\d+", word) and not Path(word).exists():
        example = f", as {word.strip().replace(',', '.')}" * (kind is not int)
        raise ValueError(f"give one number, with no comma{example}, not {word.strip()}.")
    if metavar == "MONTH":
        return month_named(word) or word
    if metavar == "INITIALS" and not word.isalpha() and (run := months_named(word)):
        return _INITIALS[run[0] - 1 :][: (run[1] - run[0]) % 12 + 1] if run[0] != run[1] else word
    if metavar == "INITIALS" and len(word) > 3 and month_named(word):
        return word[:3]
    if metavar == "MM-DD":
        day, name = re.findall(r"\d+", word), re.findall(r"[^\W\d]+", word)
        if len(day) == len(name) == 1 and (month := month_named(name[0])):
            return f"{month:02}-{int(day[0]):02}"
    return word


def _require_units(words: list[Any]) -> None:
    """5 could be a day's millimetres, or a month's inches."""
    text = " ".join(map(str, words)).strip()
    match = re.fullmatch(r"(\d+(?:[.,]\d*)?|\.\d+) ?(mm.*|in.*)?", text)
    if match and ("," in match[1] or not match[2]) and not Path(text).exists():
        cause = "a decimal point" if match[2] else "its units"
        amount = f"{match[1].replace(',', '.')} {match[2] or 'mm/day'}"
        raise ValueError(
            f'{text} needs {cause}. Write "{amount}" if you mean that, or give a file.'
        )
