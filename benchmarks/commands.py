"""Whole commands as users meet them: fresh processes, from the inputs to the report.

It installs the first release from the git history beside the present code, on the same libraries,
and times both. The weather is synthetic, and every cell is land. Needs 25 GB of temporary disk.

    python benchmarks/commands.py [TRIAL ...] [--folder DIR]
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from measure import processor, show
from synthetic import INPUTS, weather, write_districts

RELEASE = "bb886a6"
VERSIONS = ("release", "present")
REGION, RESOLUTION = "southern-africa", 0.075
TODAY, NEXT = "2020-01-31", "2020-02-10"
CROP = f"--region {REGION} --whc 100 --lgp 12"

_SPI = """
import drycast
drycast.spi(drycast.open_cube("monthly.nc"), scale=3).to_netcdf("spi.nc")
"""
# Its quickest route: the whole grid in one call.
_CLIMATE_INDICES = """
import xarray as xr
from climate_indices import compute, indices
rain = xr.open_dataarray("monthly.nc")
gamma, monthly = indices.Distribution.gamma, compute.Periodicity.monthly
spi = indices.spi(rain.values, 3, gamma, 1981, 1981, 2024, monthly, spatial_time_major=True)
rain.copy(data=spi.astype("f4")).rename("spi").to_netcdf("spi.nc")
"""


class Bench:
    """A folder with the inputs, and each version with its kernel cache."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        checkout = Path(__file__).resolve().parents[1]
        origins = f"git+{checkout.as_uri()}@{RELEASE}", checkout
        for version, origin in zip(VERSIONS, origins, strict=True):
            install = "install", "-qq", "--no-deps", "--upgrade", "--target", folder / version
            subprocess.run([sys.executable, "-m", "pip", *install, origin], check=True)

    def python(self, version: str, *words: str) -> float:
        """The elapsed seconds of a fresh process."""
        settings = {"NUMBA_CACHE_DIR": str(self.kernels(version))}
        settings |= {"PYTHONPATH": str(self.folder / version), "CLIMATE_INDICES_LOG_LEVEL": "ERROR"}
        os.sync()
        start = time.perf_counter()
        ran = subprocess.run(
            [sys.executable, *words],
            cwd=self.folder,
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
        if ran.returncode:
            sys.exit(f"{version}: {' '.join(words)}\n{ran.stderr}")
        return time.perf_counter() - start

    def drycast(self, version: str, command: str) -> float:
        return self.python(version, "-m", "drycast.cli", *shlex.split(command))

    def afresh(self, version: str, command: str) -> float:
        """Into a new folder, so that nothing is resumed or kept."""
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        return self.drycast(version, f"{command} --out out")

    def kernels(self, version: str) -> Path:
        return self.folder / f"kernels-{version}"

    def ingested(self, name: str, resolution: float) -> str:
        """The flags for cubes that end TODAY, made from a NetCDF file of each input."""
        home = self.folder / name
        if not home.exists():
            for cube, data in zip(INPUTS, weather(REGION, resolution), strict=True):
                (home / cube).mkdir(parents=True)
                data = data.to_dataset(name=cube)
                data.sel(time=slice(TODAY)).to_netcdf(home / cube / "record.nc")
                data.sel(time=slice("2020-02-01", NEXT)).to_netcdf(home / f"next-{cube}.nc")
            write_districts(home / "districts.geojson", REGION, 300, 0.05)
            files = {cube: {"files": f"{cube}/*.nc", "quantity": cube} for cube in INPUTS}
            (home / "cubes.yml").write_text(yaml.safe_dump({"cubes": files}))
            self.drycast("release", f"run {name}/cubes.yml")
        return " ".join(f"--{cube} {name}/cubes/cubes/{cube}.zarr" for cube in INPUTS)

    def on_grid(self, command: str) -> Callable[[str], float]:
        """A trial on the large grid, whose kernels a small one has compiled."""
        small, large = self.ingested("small", 2), self.ingested("large", RESOLUTION)

        def trial(version: str) -> float:
            self.afresh(version, f"{command} {small} {CROP}")
            return self.afresh(version, f"{command} {large} {CROP}")

        return trial

    @cached_property
    def stations(self) -> str:
        rain = weather(REGION, 6, years=43)[0].isel(lat=0, lon=slice(7))
        table = pd.DataFrame(rain.values.round(1), columns=[f"Synthetic {n}" for n in range(1, 8)])
        table.insert(0, "date", rain["time"].values)
        table.to_csv(self.folder / "stations.csv", index=False)
        inputs = "--precip stations.csv --units mm --refet '5 mm/day'"
        return f"monitor {inputs} --crop maize --window 25-15 --whc 100 --lgp 12 --as-of {TODAY}"


def compare(label: str, trial: Callable[[str], float], target: str, rounds: int = 1) -> None:
    """The versions take turns, and each one's best time counts."""
    old, new = np.min([[trial(version) for version in VERSIONS] for _ in range(rounds)], axis=0)
    show(f"{label}: {old:.1f} s, now {new:.1f} s", old / new, "times", target)


def hindcast(bench: Bench) -> None:
    plain, ranges = bench.on_grid("hindcast"), bench.on_grid("hindcast --ranges")
    compare("hindcast", plain, "1.7, aiming for 2.5")
    show("  with ranges, over that", ranges("present") / plain("present"), "times", "3 at most")


def monitor(bench: Bench) -> None:
    districts = "--zones large/districts.geojson --boundaries large/districts.geojson"
    compare("monitor, 300 districts", bench.on_grid(f"monitor {districts}"), "1.7, aiming for 2.5")


def scheduled(bench: Bench) -> None:
    """A job appends a dekad to both cubes, and writes its bulletin."""
    bench.ingested("large", RESOLUTION)
    home, shapes = bench.folder / "large", "districts.geojson"
    product = {"command": "monitor", "region": REGION, "whc": 100, "lgp": 12}
    product |= {cube: cube for cube in INPUTS} | {"zones": shapes, "boundaries": shapes}
    job = yaml.safe_load((home / "cubes.yml").read_text()) | {"products": {"maize": product}}
    (home / "job.yml").write_text(yaml.safe_dump(job))

    def trial(version: str) -> float:
        shutil.rmtree(home / "job", ignore_errors=True)
        shutil.copytree(home / "cubes", home / "job", copy_function=os.link)
        for cube in INPUTS:
            (home / cube / "next.nc").unlink(missing_ok=True)
        bench.drycast(version, "run large/job.yml")
        for cube in INPUTS:
            os.link(home / f"next-{cube}.nc", home / cube / "next.nc")
        seconds = bench.drycast(version, "run large/job.yml")
        assert (home / "job" / "maize" / NEXT / "report.html").exists()
        return seconds

    compare("a scheduled monitor's next dekad", trial, "4")


def stations(bench: Bench) -> None:
    def cold(version: str) -> float:
        shutil.rmtree(bench.kernels(version), ignore_errors=True)
        return bench.afresh(version, bench.stations)

    compare("seven stations, compiling", cold, "3")
    compare("seven stations", lambda version: bench.afresh(version, bench.stations), "3", rounds=3)


def spi(bench: Bench) -> None:
    coords = {
        "time": pd.date_range("1981-01", periods=528, freq="MS"),
        "lat": np.arange(165) * 0.05,
        "lon": np.arange(244) * 0.05,
    }
    season = 80 + 60 * np.sin(np.arange(528) * np.pi / 6)[:, None, None]
    rain = np.random.default_rng(0).gamma(3, season / 3, (528, 165, 244)).astype(np.float32)
    cube = xr.DataArray(rain, coords, name="precip", attrs={"units": "mm/month"})
    cube.to_netcdf(bench.folder / "monthly.nc")
    command = "index spi --precip monthly.nc --format netcdf"
    trials = {
        "climate_indices": lambda: bench.python("present", "-c", _CLIMATE_INDICES),
        "from Python": lambda: bench.python("present", "-c", _SPI),
        "as a command with --no-report": lambda: bench.afresh("present", f"{command} --no-report"),
        "as a command with its report": lambda: bench.afresh("present", command),
    }
    rival, *own = np.min([[trial() for trial in trials.values()] for _ in range(4)], axis=0)
    show("SPI, 165 x 244 x 528, NetCDF to NetCDF: climate_indices", rival, "s")
    for label, seconds, target in zip([*trials][1:], own, ("5", "4", ""), strict=True):
        show(f"  {label}: {seconds:.1f} s", rival / seconds, "times", target)


TRIALS = {trial.__name__: trial for trial in (stations, spi, hindcast, monitor, scheduled)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="*", help=f"by default, all of: {', '.join(TRIALS)}")
    parser.add_argument("--folder", type=Path, help="keep the inputs here, for the next run")
    asked = parser.parse_args()
    print(f"Elapsed times on {processor()}, against the release {RELEASE}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((asked.folder or Path(scratch)).resolve())
        for name in asked.trials or TRIALS:
            TRIALS[name](bench)


if __name__ == "__main__":
    main()
