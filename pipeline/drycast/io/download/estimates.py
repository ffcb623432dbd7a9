"""How many files, bytes and hours a download will take."""

from dataclasses import astuple, dataclass

from drycast.catalog import Source
from drycast.io.download.periods import periods

USUAL_SPEED = 2e6  # bytes a second, until a download has been timed


@dataclass(frozen=True)
class Estimate:
    """Downloads ahead. Estimates add up, and print as a phrase. One of no files is false."""

    files: int = 0
    size: float = 0.0  # bytes
    seconds: float = 0.0
    unsized: int = 0  # files whose size is unknown, and is left out

    @classmethod
    def of(
        cls, source: Source, files: int, size: float | None = None, speed: float | None = None
    ) -> "Estimate":
        """For `files` of `size` bytes each, or else of the size that the entry gives."""
        size = size or (source.megabytes or 0) * 1e6
        each = max(1 / source.rate, size / (speed or USUAL_SPEED))
        return cls(files, files * size, files * each, 0 if size else files)

    @property
    def gigabytes(self) -> float:
        return self.size / 1e9

    @property
    def hours(self) -> float:
        return self.seconds / 3600

    @property
    def is_notable(self) -> bool:
        return self.files > 1 or self.size > 1e6

    def __bool__(self) -> bool:
        return self.files > 0

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def __radd__(self, zero: int) -> "Estimate":  # for sum()
        return self

    def __str__(self) -> str:
        if not self:
            return "no files"
        files = f"{self.files:,} file{'s' * (self.files > 1)}"
        if self.unsized == self.files:
            return f"{files} of unknown size, taking at least {_duration(self.seconds)}"
        about = "at least" if self.unsized else "about"
        return f"{files}, {about} {in_bytes(self.size)}, taking {about} {_duration(self.seconds)}"


def estimate(source: Source, years: tuple[int, int] | None = None) -> Estimate:
    """What a first run would download, from the catalog entry alone."""
    if source.is_local:
        return Estimate()
    return Estimate.of(source, source.leads or len(periods(source, years)))


def in_bytes(size: float) -> str:
    for unit, name in ((1e9, "GB"), (1e6, "MB")):
        if size >= unit:
            return f"{size / unit:,.1f} {name}"
    return f"{max(size / 1e3, 1):.0f} kB"


def _duration(seconds: float) -> str:
    if seconds >= 3600:
        return f"{seconds / 3600:,.1f} hours"
    return f"{seconds / 60:.0f} minutes" if seconds >= 90 else "a minute"
