"""Manners toward a host: the pace, bans, and patience through an outage."""

import errno
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import yaml

from drycast import catalog
from drycast.errors import DrycastError
from drycast.io.download import Banned, cache, hosts, one_run, source_files
from mirror import Mirror

V3, MONTHS = "chirps-v3-dekad", "chirps-v3-month"


def fetch(name=V3, **options):
    return source_files(catalog.source(name), **options)


@pytest.fixture
def published(mirror):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    mirror.publish(MONTHS, "2020-01-01", "2020-02-29")


@pytest.mark.parametrize(("keys", "gap"), [({}, 1), ({"requests_per_second": 1.8}, 1 / 1.8)])
def test_one_request_a_second_unless_the_entry_says(mirror, monkeypatch, keys, gap):
    monkeypatch.setattr(hosts.time, "time", lambda: 1000.0)
    waits = []
    for path in ("one", "another"):  # two sources, in two runs
        source = catalog.Source(base=mirror.url, path=path, **keys)
        with hosts.Host(httpx.URL(mirror.url), source, hosts.Run(), waits.append).turn():
            pass
    assert waits == [0, pytest.approx(gap)]


def test_a_cache_that_refuses_locks_is_named(published, without_locks, tmp_path):
    without_locks(tmp_path, errno.ENOLCK)
    with pytest.raises(DrycastError, match=r"gives no locks.*DRYCAST_CACHE"):
        fetch()


def test_no_built_in_entry_hurries_the_climate_hazards_center():
    own = [x for x in catalog.built_in("sources").values() if "chc.ucsb.edu" in x.base]
    assert {(x.rate, x.connections) for x in own} == {(1, 1)}


def test_runs_that_share_a_cache_share_one_connection(mirror, published):
    mirror.latency = 0.02
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(fetch, [V3, V3, MONTHS]))
    assert mirror.most_in_flight == 1
    assert len(mirror.downloads()) == 8


@pytest.mark.slow
def test_an_entry_may_allow_more_connections(mirror, published):
    mirror.write_catalog(connections=2, delay=0)
    mirror.latency = 0.2
    fetch()
    assert mirror.most_in_flight == 2


def test_redirects_and_retries_keep_the_pace(mirror, published):
    mirror.write_catalog(requests_per_second=20)
    path = mirror.file(MONTHS, "2020-01-01").relative_to(mirror.site)
    mirror.misbehave("2020.01", f"{mirror.url}/{path}", 503, f"{mirror.url}/{path}")
    began = hosts.time.monotonic()
    fetch(MONTHS)
    assert len(mirror.requests) == 5
    assert all(x.time - began >= n / 20 for n, x in enumerate(mirror.requests))


def test_the_first_403_is_the_last_request_of_a_run(mirror, published):
    mirror.misbehave("2020.01.2", 403)
    with one_run():
        with pytest.raises(Banned, match=r"banned.*DRYCAST_CONTACT.*--check"):
            fetch()
        with pytest.raises(Banned, match="not asked again"):
            fetch(MONTHS)
    assert [x.answer for x in mirror.requests] == [200, 403]
    with one_run():  # a person's next command
        assert len(fetch().files) == 6


def test_a_ban_belongs_to_the_host_that_was_redirected_to(mirror, published, tmp_path):
    with Mirror(tmp_path / "other") as other:
        other.misbehave("moved", 403)
        mirror.misbehave("2020.01.1", *[f"{other.url}/moved"] * 2)
        for _ in range(2):
            with pytest.raises(Banned, match=other.url.removeprefix("http://")):
                fetch()
        assert len(other.requests) == 1
    assert len(fetch(MONTHS).files) == 2


@pytest.mark.slow
@pytest.mark.parametrize("way_back", ["a day", "a check"])
def test_scheduled_runs_stay_away(mirror, published, tmp_path, drycast_cli, today, way_back):
    job = {"contact": "me@example.org", "cubes": {"a": {"source": V3}, "b": {"source": MONTHS}}}
    (file := tmp_path / "job.yml").write_text(yaml.safe_dump(job))
    mirror.misbehave("2020.01.2", 403)
    assert "Failed: a, b. A host has refused" in drycast_cli("run", file, code=1)
    assert "stays away until 2020-03-06" in drycast_cli("run", file, code=1)
    assert len(mirror.requests) == 2
    assert all("(me@example.org)" in agent for agent in mirror.agents)
    if way_back == "a day":
        today("2020-03-06")
    else:
        drycast_cli("catalog", V3, "--check")
    drycast_cli("run", file)


@pytest.fixture
def outage(mirror, monkeypatch):
    """Makes the server fail from a file on, for some seconds of a clock that waits only advance."""
    clock = [0.0]
    monkeypatch.setattr(cache, "FIRST_WAIT", 1.0)

    def begin(text, seconds, fault=503):
        def pause(_, wait):
            clock[0] += wait
            if clock[0] >= seconds:
                mirror.faults.clear()

        monkeypatch.setattr(cache.Publisher, "_pause", pause)
        mirror.misbehave(text, *[fault] * 1000)
        return clock

    return begin


@pytest.fixture
def year(mirror, today):
    today("2021-01-05")
    return mirror.publish(MONTHS, "2020-01-01", "2020-12-31")


@pytest.mark.parametrize("fault", [503, 429, "html", "hang up"])
def test_a_long_download_sits_out_half_an_hour(mirror, year, outage, fault):
    outage("2020.05", 1800, fault)
    assert [x.path.read_bytes() for x in fetch(MONTHS).files] == [x.read_bytes() for x in year]
    assert len(mirror.downloads()) == 12
    assert len(mirror.requests) < 40


def test_patience_ends_and_loses_nothing(mirror, year, outage):
    clock = outage("2020.05", 10**6)
    with pytest.raises(DrycastError, match="finished downloads are kept"):
        fetch(MONTHS)
    assert 2700 <= clock[0] < 3000
    mirror.faults.clear()
    fetch(MONTHS)
    assert len(mirror.downloads()) == 12


@pytest.mark.parametrize("case", ["never answered", "idle", "damaged file", "check"])
def test_what_fails_fast(year, outage, drycast_cli, tmp_path, case):
    words = ["ingest", MONTHS, "--out", tmp_path / "a.zarr"]
    if case == "idle":
        drycast_cli(*words)
    clock = outage(*("2020.05", 1800, "short") if case == "damaged file" else ("chirps", 1800))
    drycast_cli(*["catalog", MONTHS, "--check"] if case == "check" else words, code=2)
    assert clock[0] < 40
