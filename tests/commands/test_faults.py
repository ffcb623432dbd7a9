"""Real processes, killed or starved at chosen moments."""

import re
import shutil
import signal
import subprocess

import pytest

from drycast.cli import main

pytestmark = pytest.mark.slow

A_TILE = r"/finished-\w+/\d+-\d+$"
KILLED = -signal.SIGKILL


def contents(folder):
    return {x.relative_to(folder): x.read_bytes() for x in folder.rglob("*") if x.is_file()}


def hidden(folder):
    return sorted(path.name for path in folder.glob(".*"))


@pytest.fixture(scope="module")
def first_output(tmp_path_factory, hindcast_command):
    out = tmp_path_factory.mktemp("first") / "out"
    assert main([str(word) for word in hindcast_command(out, whc=60)[1:]]) == 0
    return out


@pytest.fixture
def out(tmp_path, first_output):
    """A folder that holds an earlier hindcast."""
    return shutil.copytree(first_output, tmp_path / "out")


def test_a_killed_worker_changes_nothing(processes, hindcast_command, assert_right, tmp_path):
    env = processes.fault(A_TILE, nth=2)
    printed = processes.run(*hindcast_command(tmp_path / "out", "--workers", 2), env=env)
    assert processes.struck.exists()
    assert re.search(r"Dask dashboard: http://127\.0\.0\.1:\d+", printed)
    assert_right(tmp_path / "out")


def test_a_killed_client_resumes_only_the_same_work(
    processes, hindcast_command, assert_right, write_rain, out, tmp_path
):
    before, rain = contents(out), write_rain(tmp_path / "in" / "rain.zarr")

    def killed(**options):
        words = hindcast_command(out, precip=rain, **options)
        return processes.run(*words, code=KILLED, env=processes.fault(A_TILE, nth=4))

    killed()
    assert "Resuming" not in killed(whc=150)
    write_rain(rain, seed=1)
    assert "Resuming" not in killed(whc=150)
    assert contents(out) == before

    printed = processes.run(*hindcast_command(out, precip=rain, whc=150))
    assert re.search(r"Resuming: [1-4] of 5 tiles are done", printed)
    assert_right(out, precip=rain, whc=150)
    assert hidden(tmp_path) == []


def test_sigterm_keeps_only_what_resuming_needs(processes, hindcast_command, out, tmp_path):
    before = contents(out)
    env = processes.fault(A_TILE, nth=2, how=signal.SIGTERM)
    assert "interrupted" in processes.run(*hindcast_command(out), code=143, env=env)
    assert contents(out) == before
    assert hidden(tmp_path) == [".out.partial"]
    assert len(list((tmp_path / ".out.partial").iterdir())) == 1


@pytest.mark.parametrize("onto", [A_TILE, r"\.out\.ready$"], ids=["computing", "publishing"])
def test_a_full_disk_leaves_the_earlier_output(processes, hindcast_command, out, tmp_path, onto):
    before = contents(out)
    printed = processes.run(*hindcast_command(out), code=2, env=processes.fault(onto, how=None))
    assert "Free some space" in printed
    assert contents(out) == before
    assert hidden(tmp_path) == []


def test_a_file_system_that_really_fills(processes, hindcast_command, tmp_path):
    private = ("unshare", "--map-root-user", "--mount")
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("a small file system needs a mount namespace")
    script = (
        'mount -t tmpfs -o size=256k none "$0" && { "$@"; echo "exit $? left [$(ls -A "$0")]"; }'
    )
    printed = processes.run(
        *private, "sh", "-c", script, tmp_path, *hindcast_command(tmp_path / "out")
    )
    assert "Free some space" in printed
    assert "exit 2 left []" in printed


def test_a_second_run_is_refused_and_harms_nothing(
    processes, hindcast_command, assert_right, tmp_path
):
    out = tmp_path / "out"
    first = processes.start(*hindcast_command(out), env=processes.fault(A_TILE, how=signal.SIGSTOP))
    processes.wait_until(processes.struck.exists, first)
    assert "Another drycast run" in processes.run(*hindcast_command(out, whc=60), code=2)
    first.send_signal(signal.SIGCONT)
    processes.finish(first)
    assert_right(out)


def test_latest_stays_whole_through_kills_and_overlaps(processes, write_rain, tmp_path):
    write_rain(tmp_path / "rain.zarr", columns=4)
    job = tmp_path / "job.yml"
    job.write_text(
        "products:\n  maize: {command: monitor, precip: rain.zarr, refet: 5 mm/day, whc: 100,"
        " lgp: 9, crop: maize, window: 28-6}"
    )
    run, latest = ("drycast", "run", job), tmp_path / "job" / "maize" / "latest"
    processes.run(*run, "--backfill", "2012-12-20", "2012-12-20")
    before = contents(latest)

    stopped = processes.start(*run, env=processes.fault("/2012-12-31$", how=signal.SIGSTOP))
    processes.wait_until(processes.struck.exists, stopped)
    assert "Another drycast run" in processes.run(*run, code=3)
    stopped.kill()
    stopped.wait()
    assert contents(latest) == before

    processes.run(*run, code=KILLED, env=processes.fault("/latest$"))
    assert contents(latest) == before

    assert "Making" not in processes.run(*run)
    assert latest.readlink().name == "2012-12-31"
    assert contents(latest).keys() == before.keys()
    assert hidden(latest.parent) == []
