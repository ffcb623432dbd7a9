"""What earlier runs of a job file made, and from what."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from drycast.io import beside, discard, move


class Record:
    """A small file of keys and values in the output folder. Without it, everything is due."""

    def __init__(self, out: Path) -> None:
        self.path = out / ".drycast-run.json"
        self.entries: dict[str, Any] = {}
        with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError):
            self.entries = dict(json.loads(self.path.read_bytes()))

    def get(self, key: str) -> Any:
        return self.entries.get(key)

    def set(self, key: str, value: Any) -> None:
        self.entries[key] = value
        new = beside(self.path, "new")
        try:
            new.write_text(json.dumps(self.entries, indent=1, sort_keys=True), encoding="utf-8")
            move(new, self.path)
        finally:
            discard(new)

    @contextmanager
    def making(self, key: str, fingerprint: str) -> Iterator[None]:
        """Whichever way the block is cut short, `key` stays due."""
        self.set(key, "")
        yield
        self.set(key, fingerprint)
