"""Whether the disks have room for a download, and for what is made from it."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from drycast.io.download.estimates import in_bytes


class Need(NamedTuple):
    what: str
    place: Path
    size: float  # bytes
    fix: str


def free_space(place: Path) -> float:
    total, _, free = shutil.disk_usage(_existing(place))
    return free if total else float("inf")  # some network disks report nothing


def _existing(place: Path) -> Path:
    place = place.absolute()
    return next((x for x in (place, *place.parents) if x.is_dir()), place)


def shortage(needs: Sequence[Need]) -> str | None:
    """What to tell a user if some disk is too small for all that will be put on it."""
    disks: dict[int, list[Need]] = {}
    for need in needs:
        disks.setdefault(_existing(need.place).stat().st_dev, []).append(need)
    for shared in disks.values():
        free = free_space(shared[0].place)
        if sum(need.size for need in shared) > free:
            parts = " and ".join(f"{in_bytes(x.size)} for {x.what} ({x.place})" for x in shared)
            return (
                f"There is not enough disk space: this needs about {parts}, but {in_bytes(free)} "
                f"is free. Free some space; or {'; or '.join(need.fix for need in shared)}."
            )
    return None
