import gc
import os
import re
import socket
from pathlib import Path

import dask
import pytest
from hypothesis import HealthCheck, settings

from drycast.cli import main
from drycast.io.store import folders

pytest_plugins = ["command_files", "machines", "processes"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(50_000, 20, 20)  # as a command does

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference():
    """The folder of real data and other programs' results, which the project cannot ship."""
    folder = Path(os.environ.get("DRYCAST_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        reason = f"no reference data at {folder}; set DRYCAST_REFERENCE_DATA"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return folder.resolve()


@pytest.fixture
def no_compute():
    """Fails the test if Dask computes anything."""

    def refuse(*args, **kwargs):
        raise AssertionError("a lazy call computed something")

    with dask.config.set(scheduler=refuse):
        yield


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch, tmp_path_factory):
    """Keep tests away from the user's catalog, downloads and proxies."""
    for name in ("DRYCAST_CATALOG", "DRYCAST_OFFLINE", "DRYCAST_TODAY", "DRYCAST_CONTACT"):
        monkeypatch.delenv(name, raising=False)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("NO_PROXY", "localhost")  # with none set, the system's proxies would apply
    monkeypatch.setenv("DRYCAST_CACHE", str(tmp_path_factory.getbasetemp() / "downloads"))


@pytest.fixture(autouse=True, scope="session")
def _no_other_hosts():
    """A forgotten address must fail here, and never reach its server."""
    look_up = socket.getaddrinfo

    def only_this_machine(host, *args, **kwargs):
        name = host.decode() if isinstance(host, bytes) else host or ""
        if re.search(r"\.[a-z]+\.?$", name, re.IGNORECASE) and name != socket.gethostname():
            raise socket.gaierror(socket.EAI_NONAME, f"tests may not reach {name}")
        return look_up(host, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", only_this_machine)
        yield


@pytest.fixture(autouse=True, scope="session")
def _every_output_is_declared():
    """Only the names that a command declares are checked before it computes."""
    publish = folders._publish

    def checked(folder, *args):
        undeclared = [name for name in folder.names if not folder.plan.covers(name)]
        assert not undeclared, f"add to `writes` of {folder.plan.product}: {undeclared}"
        publish(folder, *args)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(folders, "_publish", checked)
        yield


@pytest.fixture
def drycast_cli(capsys):
    """Runs a command in this process, checks its exit code and returns what it printed."""

    def run(*words, code=0):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        printed = "".join(capsys.readouterr())
        assert status == code, printed
        return printed

    return run
