import html
import json
import logging
import re
import shlex
import signal
import socket
import sys
from pathlib import Path

import psutil
import pytest
import yaml
from distributed import Client, LocalCluster, Security

import drycast
from drycast.cluster import Batch, batch_script

SECTION = {"cores": 2, "memory": "4GB", "walltime": "02:30:00", "queue": "short", "account": "a1"}
DOUBT = "whole years of exact zeros"


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, silence_logs=logging.CRITICAL, **options) as own:
        yield own


@pytest.fixture
def spoiled(tiled_rain, tmp_path):
    """A NetCDF copy of the rain with one cell's year replaced. Only a task can come upon that."""

    def write(value):
        data = drycast.open_cube(tiled_rain).compute().drop_attrs().assign_attrs(units="mm")
        data[108:144, 1, 250] = value
        data.to_netcdf(tmp_path / "spoiled.nc")
        return tmp_path / "spoiled.nc"

    return write


@pytest.mark.slow
def test_a_scheduler_gives_the_threaded_result(
    processes, cluster, hindcast_command, assert_right, tmp_path
):
    before = cluster.scheduler.n_tasks
    processes.run(*hindcast_command(tmp_path / "out", "--scheduler", cluster.scheduler_address))
    assert cluster.scheduler.n_tasks > before
    assert_right(tmp_path / "out")


@pytest.mark.slow
def test_notes_from_workers_reach_the_user_and_the_report(
    processes, cluster, hindcast_command, spoiled, tmp_path
):
    words = hindcast_command(
        tmp_path / "out", "--scheduler", cluster.scheduler_address, precip=spoiled(0)
    )
    notes = [line for line in processes.run(*words).splitlines() if DOUBT in line]
    assert len(notes) == 1
    report = html.unescape((tmp_path / "out" / "report.html").read_text())
    assert notes[0].startswith("Note: ") and notes[0].removeprefix("Note: ") in report
    assert any(topic.startswith("drycast-notes") for topic in cluster.scheduler.get_events())


@pytest.mark.slow
def test_bad_input_on_a_worker_is_a_plain_error(processes, hindcast_command, spoiled, tmp_path):
    words = hindcast_command(tmp_path / "out", "--workers", 1, precip=spoiled(-77))
    printed = processes.run(*words, code=2)
    assert "Computing" not in printed  # the workers read the input for its line before that
    assert printed.count("holds negative rain (-77 mm)") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["spoiled.nc"]


@pytest.mark.slow
def test_local_workers_listen_on_loopback_only(processes, hindcast_command, tmp_path):
    env = processes.fault("/finished-", how=signal.SIGSTOP)
    command = processes.start(*hindcast_command(tmp_path / "out", "--workers", 1), env=env)
    processes.wait_until(processes.struck.exists, command)
    family = [own := psutil.Process(command.pid), *own.children(recursive=True)]
    sockets = [x for process in family for x in process.net_connections() if x.status == "LISTEN"]
    assert {x.laddr.ip for x in sockets} == {"127.0.0.1"}


def test_an_absent_scheduler_is_named(drycast_cli, hindcast_command, tmp_path):
    import dask

    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        printed = drycast_cli(
            *hindcast_command(tmp_path / "out", "--scheduler", address)[1:], code=2
        )
    assert f"No Dask scheduler answers at {address}" in printed


@pytest.mark.parametrize(
    ("system", "lines"),
    [
        ("slurm", ["#SBATCH -p short", "#SBATCH -A a1", "#SBATCH -t 02:30:00", "#SBATCH -x y"]),
        ("pbs", ["#PBS -q short", "#PBS -A a1", "#PBS -l walltime=02:30:00", "#PBS -x y"]),
        ("sge", ["#$ -q short", "#$ -P a1", "#$ -l h_rt=02:30:00", "#$ -x y"]),
    ],
)
def test_batch_scripts(system, lines, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/my env/$(x)/python")
    script = batch_script(Batch(**SECTION, directives="-x y", prologue="module load gdal"), system)
    *head, prologue, worker = script.splitlines()
    assert set(lines) <= set(head)
    assert prologue == "module load gdal"
    assert worker.startswith("'/my env/$(x)/python' -m distributed.cli.dask_worker ")
    assert "--nworkers 2" in worker and "--nthreads 1" in worker


@pytest.mark.parametrize("key", ["queue", "account", "interface", "memory", "walltime"])
@pytest.mark.parametrize("ending", ["\necho", "\n", "; echo", "$(echo)", " echo"])
def test_text_cannot_become_script(drycast_cli, tmp_path, key, ending):
    section = SECTION | {key: SECTION.get(key, "ib0") + ending}
    (tmp_path / "job.yml").write_text(json.dumps({"slurm": section}))
    assert f"slurm.{key}: give" in drycast_cli("run", tmp_path / "job.yml", code=2)


@pytest.mark.parametrize(
    ("system", "omit", "gone"),
    [
        ("slurm", "--mem", ["#SBATCH --mem=4G"]),
        ("slurm", ["-n", "-t"], ["#SBATCH -n 1", "#SBATCH -t 02:30:00"]),
        ("pbs", "-l select", ["#PBS -l select=1:ncpus=2:mem=3815MB"]),
        ("sge", "-l h_rt", ["#$ -l h_rt=02:30:00"]),
    ],
)
def test_omit_drops_the_named_directives_and_no_others(system, omit, gone):
    section = SECTION | {"queue": "gpu-nodes-test", "directives": "--mem-per-cpu=2G"}
    whole = batch_script(Batch(**section), system).splitlines()
    less = batch_script(Batch(**section, omit=omit), system).splitlines()
    assert [line for line in whole if line not in less] == gone


def test_omit_lists_the_directives_that_there_are():
    with pytest.raises(drycast.DrycastError, match=r"no --time\. .*--mem=4G, -t 02:30:00"):
        batch_script(Batch(**SECTION, omit="--time"), "slurm")


def test_a_directive_is_one_line():
    with pytest.raises(ValueError, match="on one line"):
        Batch(**SECTION, directives=["--qos=long\necho"])


@pytest.fixture
def slurm_job(processes, tiled_rain, tmp_path):
    """A job file, and stand-ins for sbatch and scancel that run its script on this machine."""
    (tmp_path / "bin").mkdir()
    processes.env["PATH"] = f"{tmp_path / 'bin'}:{processes.env['PATH']}"

    def write(sbatch, **keys):
        for name, text in {"sbatch": sbatch, "scancel": 'echo "$1" >> "$0.log"'}.items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        crop = {"whc": 100, "lgp": 9, "crop": "maize", "window": "28-6", "refet": "5 mm/day"}
        job = {
            "out": "it's $(out)",
            "slurm": SECTION | {"cores": 1, "interface": "lo"} | keys,
            "products": {"past": {"command": "hindcast", "precip": str(tiled_rain)} | crop},
        }
        (tmp_path / "job.yml").write_text(yaml.safe_dump(job))
        return "drycast", "run", tmp_path / "job.yml"

    return write


@pytest.mark.slow
def test_batch_jobs_are_submitted_only_for_work(processes, slurm_job, assert_right, tmp_path):
    run = slurm_job('cp "$1" script.sh; bash script.sh > worker.log 2>&1 & echo Submitted job 7')
    assert re.search("Submitted 1 slurm job", processes.run(*run))
    out = tmp_path / "it's $(out)"
    assert_right(out / "past")
    assert "7" in (tmp_path / "bin" / "scancel.log").read_text()
    assert "Submitted" not in processes.run(*run)
    assert "Registered to:" in (log := (out / "logs" / "worker.log").read_text())
    assert "tls://" in log and "tcp://" not in log
    assert {x.name for x in (out / "logs").iterdir()} == {"script.sh", "worker.log"}
    assert "PRIVATE KEY" not in log + (out / "logs" / "script.sh").read_text()


@pytest.mark.slow
def test_only_the_run_s_keys_open_its_scheduler(processes, slurm_job, tmp_path):
    command = processes.start(*slurm_job('cp "$1" script.sh; echo Submitted job 7'))
    processes.wait_until(lambda: "Submitted 1" in command.printed(), command)
    words = shlex.split((tmp_path / "it's $(out)" / "logs" / "script.sh").read_text())
    address = words[words.index("distributed.cli.dask_worker") + 1]
    key, certificate = (words[words.index(flag) + 1] for flag in ("--tls-key", "--tls-cert"))
    assert address.startswith("tls://127.0.0.1:")
    assert [x.stat().st_mode & 0o777 for x in (Path(key), Path(key).parent)] == [0o600, 0o700]

    own = Security(tls_ca_file=certificate, tls_client_cert=certificate, tls_client_key=key)
    with Client(address, security=own, set_as_default=False) as client:
        assert client.scheduler_info()["address"] == address
    stranger = Security.temporary()
    stranger.tls_ca_file = certificate  # it trusts the scheduler, so the refusal is the scheduler's
    for where, security in ((address, stranger), (address.replace("tls", "tcp"), None)):
        with pytest.raises(OSError):
            Client(where, security=security, timeout=2, set_as_default=False)

    command.terminate()
    assert "PRIVATE KEY" not in processes.finish(command, 143)
    assert not Path(key).parent.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sbatch", "said"),
    [
        ("echo 'invalid partition: short' >&2; exit 1", "invalid partition: short"),
        ("echo Submitted job 7", "No slurm job gave a worker"),
    ],
)
def test_batch_failures_are_explained(processes, slurm_job, sbatch, said):
    assert said in processes.run(*slurm_job(sbatch, wait_minutes=0.01), code=1)


@pytest.mark.slow
def test_sigterm_cancels_the_batch_jobs(processes, slurm_job, tmp_path):
    command = processes.start(*slurm_job("echo Submitted job 7"))
    processes.wait_until(lambda: "Submitted 1" in command.printed(), command)
    command.terminate()
    processes.finish(command, 143)
    assert "7" in (tmp_path / "bin" / "scancel.log").read_text()


@pytest.mark.slow
def test_a_lost_scheduler_is_a_plain_error(processes, hindcast_command, tmp_path):
    file = tmp_path / "scheduler.json"
    on_loopback = "--host", "127.0.0.1", "--port", 0, "--dashboard-address", "127.0.0.1:0"
    scheduler = processes.start("dask", "scheduler", *on_loopback, "--scheduler-file", file)
    text = processes.wait_until(lambda: file.exists() and file.read_text(), scheduler)
    words = hindcast_command(tmp_path / "out", "--scheduler", json.loads(text)["address"])
    command = processes.start(*words, env={"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "10s"})
    processes.wait_until(lambda: "lgp: 9" in command.printed(), command)  # then it awaits a worker
    scheduler.kill()
    assert "The Dask scheduler has gone" in processes.finish(command, 2)
