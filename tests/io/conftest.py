import pytest

from drycast.io.download import cache as download
from mirror import Mirror


@pytest.fixture
def today(monkeypatch):
    """Sets the date."""
    return lambda day: monkeypatch.setenv("DRYCAST_TODAY", day)


@pytest.fixture
def mirror(tmp_path, monkeypatch, today):
    """Every source on loopback, from 2020, with an empty cache and short waits."""
    monkeypatch.setenv("DRYCAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(download, "FIRST_WAIT", 0.001)
    today("2020-03-05")
    with Mirror(tmp_path) as served:
        monkeypatch.setenv("DRYCAST_CATALOG", str(served.catalog))  # subprocesses see it too
        yield served
