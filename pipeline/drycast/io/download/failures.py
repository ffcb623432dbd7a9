"""The ways in which a download fails."""

from drycast.errors import DrycastError


class DownloadError(DrycastError):
    """A server could not be reached, or did not deliver. Trying later may succeed."""


class Banned(DownloadError):
    """A host has answered 403, and is being left alone."""


class Setback(Exception):
    """A failure that another attempt may not meet, after `wait` seconds if the server says so."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


class Damaged(Setback):
    """The file came, but is not whole. The server is up, so a long wait will not help."""


class Misconfigured(Setback):
    """A setting on this machine is the cause, unless the same setting worked a moment ago."""
