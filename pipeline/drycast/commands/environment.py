"""Settings that travel in the environment."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def environment(**settings: object) -> Iterator[None]:
    """Set the variables that are given a value, until the block ends."""
    given = {name: str(value) for name, value in settings.items() if value}
    before = {name: os.environ[name] for name in given if name in os.environ}
    os.environ.update(given)
    try:
        yield
    finally:
        for name in given:
            del os.environ[name]
        os.environ.update(before)
