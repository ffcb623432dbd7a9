"""Each command's name, its class and its lines in `--help`. A class loads only when asked for."""

from typing import NamedTuple

from drycast import commands
from drycast.commands.options import Job


class Command(NamedTuple):
    job: str  # the name of its class
    summary: str
    example: str  # the words after its name; the tests run them on the manual's sample files


_MAIZE = '--precip rain.nc --refet "5 mm/day" --whc 100 --lgp 12 --crop maize --window 25-15'
_POTATO = '--precip rain.nc --refet "5 mm/day" --crop potato --planting 11-15 --days 120'

GROUPS = {"index": "Drought indices", "forecast": "Statistical forecasts and their hindcasts"}
COMMANDS = {
    "demo": Command("Demo", "Run the main job on synthetic weather, offline", "--out demo"),
    "init": Command(
        "Init", "Write a job file that monitors a country", "--country Zambia --out zambia.yml"
    ),
    "ingest": Command(
        "Ingest",
        "Make or update a Zarr cube from files or a catalog source",
        "rain.nc --step dekad --out rain.zarr",
    ),
    "refet": Command(
        "RefET",
        "Make reference evapotranspiration from weather data",
        "--tmin tmin.nc --tmax tmax.nc --out refet.zarr",
    ),
    "hindcast": Command(
        "Hindcast",
        "Replay past seasons, to see how far to trust the crop's outlook",
        f"{_MAIZE} --out skill",
    ),
    "monitor": Command(
        "Monitor",
        "Map the season under way, and its outlook",
        f"{_MAIZE} --as-of 2020-01-20 --zones districts.gpkg --out bulletin",
    ),
    "harvest": Command(
        "Harvest",
        "Forecast yields and production by district, from past yields",
        f"{_MAIZE} --zones districts.gpkg --yields yields.csv --harvest-year next --out harvest",
    ),
    "trigger": Command(
        "Trigger",
        "Compare triggers for early action against past bad years",
        f"{_MAIZE} --bad-years 1992 1995 2002 2016 --harvest-year next --one-in 5 --out trigger",
    ),
    "index spi": Command(
        "Spi", "Standardized Precipitation Index", "--precip rain.nc --scale 3 6 --out spi"
    ),
    "index spei": Command(
        "Spei",
        "Standardized Precipitation Evapotranspiration Index",
        "--precip rain.nc --pet refet.zarr --scale 3 --out spei",
    ),
    "index percent": Command(
        "PercentOfMedian",
        "Rain as a percent of its median",
        "--precip rain.nc --scale 3 --date 2016-02 --out percent",
    ),
    "index percentile": Command(
        "Percentile",
        "Rain as a percentile of its record",
        "--precip gauges.csv --units mm --scale 3 --out percentile",
    ),
    "index pdsi": Command(
        "Pdsi",
        "Palmer's drought indices: PDSI, PHDI, PMDI and Z",
        "--precip rain.nc --pet refet.zarr --awc 150 --out pdsi",
    ),
    "index cdi": Command("Cdi", "Cumulative deficit index", f"{_POTATO} --out cdi"),
    "forecast persistence": Command(
        "Persistence",
        "The baseline from an index's memory",
        "--precip rain.nc --scale 6 --as-of 2020-01 --out persistence",
    ),
    "forecast phases": Command(
        "Phases",
        "Rain by the phase of El Niño",
        "--precip rain.nc --nino34 nino34.csv --months DJF --as-of 2019-11 --out phases",
    ),
    "forecast regression": Command(
        "Regression",
        "Rainfall terciles from seasonal models or indices",
        "--precip rain.nc --indices nino34.csv --months DJF --as-of 2019-11 --out terciles",
    ),
    "forecast knn": Command(
        "Knn",
        "A season's deficit from its nearest-neighbour years",
        f"{_POTATO} --indices nino34=nino34.csv --predictors nino34:ASO --k 10 --out knn",
    ),
    "forecast residuals": Command(
        "Residuals",
        "PDSI or SPI by residual ensembles",
        "--precip rain.nc --scale 6 --as-of 2020-01 --out residuals",
    ),
    "catalog": Command(
        "Catalog", "List or describe sources, crops, regions and example jobs", "crops"
    ),
}


def job_class(command: str) -> type[Job]:
    found: type[Job] = getattr(commands, COMMANDS[command].job)
    return found
