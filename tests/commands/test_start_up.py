"""What a command must not wait for: heavy imports, and compiling what was compiled before."""

import shutil
import sys
from pathlib import Path

import pytest

import drycast
import drycast_catalogs
import drycast_kernels
from drycast.cli import COMMANDS

pytestmark = pytest.mark.slow

HELP = """
import contextlib, sys
from drycast.cli import main

for command in sys.argv[1:]:
    with contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    heavy = {"numpy", "pandas", "numba", "dask", "xarray", "matplotlib"} & set(sys.modules)
    if heavy:
        sys.exit(f"drycast {command} --help imports {heavy}")
"""
IDLE = """
import sys
from drycast.cli import main

main(["run", "job.yml"])
print("Imported:", sorted({"numba", "matplotlib"} & set(sys.modules)))
"""
MONITOR = """
products:
  maize: {command: monitor, precip: rain.zarr, refet: 5 mm/day, whc: 100, lgp: 9, crop: maize,
    window: 28-6}
"""


def test_help_imports_nothing_heavy(processes):
    printed = processes.run(sys.executable, "-c", HELP, "", *COMMANDS)
    assert all(f"usage: drycast {command} " in printed for command in COMMANDS)


def test_an_idle_run_imports_no_kernels_and_no_figures(processes, write_rain):
    write_rain(processes.folder / "rain.zarr", columns=4)
    (processes.folder / "job.yml").write_text(MONITOR)
    assert "Imported: ['matplotlib', 'numba']" in processes.run(sys.executable, "-c", IDLE)
    printed = processes.run(sys.executable, "-c", IDLE)
    assert "up to date" in printed and "Imported: []" in printed


def test_workers_share_a_cold_cache_and_never_compile_again(
    processes, hindcast_command, assert_right, tmp_path
):
    site, log = tmp_path / "site", tmp_path / "compiled.txt"
    for package in (drycast, drycast_kernels, drycast_catalogs):
        folder = Path(package.__file__).parent
        shutil.copytree(folder, site / folder.name, ignore=shutil.ignore_patterns("__pycache__"))
    installed = sorted(site.rglob("*"))
    for path in (site, *installed):
        path.chmod(0o555)
    env = {
        "PYTHONPATH": f"{site}:{processes.env['PYTHONPATH']}",
        "PYTHONDONTWRITEBYTECODE": "1",  # root could write in spite of the modes
        "NUMBA_CACHE_DIR": "",
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "TEST_COMPILATIONS": str(log),
    }
    where = "import drycast_kernels; print(drycast_kernels.__file__)"
    assert str(site) in processes.run(sys.executable, "-c", where, env=env)

    processes.run(*hindcast_command(tmp_path / "cold", "--workers", 3), env=env)
    assert_right(tmp_path / "cold")
    assert log.read_text()
    log.write_text("")

    processes.run(*hindcast_command(tmp_path / "warm", "--workers", 2), env=env)
    processes.run(*hindcast_command(tmp_path / "threads"), env=env)
    assert set(log.read_text().splitlines()) == set()
    assert sorted(site.rglob("*")) == installed
    for path in (site, *installed):
        path.chmod(0o755)
