"""Each command's name, its class and its line in `--help`. A class loads only when asked for."""

from drycast import commands
from drycast.commands.options import Job

GROUPS = {"index": "Drought indices", "forecast": "Statistical forecasts and their hindcasts"}
COMMANDS = {
    "demo": ("Demo", "Run the main job on synthetic weather, offline"),
    "init": ("Init", "Write a job file that monitors a country"),
    "ingest": ("Ingest", "Make or update a Zarr cube from files or a catalog source"),
    "refet": ("RefET", "Make reference ET from weather data"),
    "hindcast": ("Hindcast", "Map the bias and RMSE of Extended WRSI and the Outlook"),
    "monitor": ("Monitor", "Map the season under way, and its outlook"),
    "index spi": ("Spi", "Standardized Precipitation Index"),
    "index spei": ("Spei", "Standardized Precipitation Evapotranspiration Index"),
    "index percent": ("PercentOfMedian", "Rain as a percent of its median"),
    "index percentile": ("Percentile", "Rain as a percentile of its record"),
    "index pdsi": ("Pdsi", "Palmer's PDSI, PHDI, PMDI and Z"),
    "index cdi": ("Cdi", "Cumulative deficit index"),
    "forecast persistence": ("Persistence", "The baseline from an index's memory"),
    "forecast phases": ("Phases", "Rain by ENSO phase"),
    "forecast regression": ("Regression", "Rainfall terciles from seasonal models or indices"),
    "forecast knn": ("Knn", "A season's deficit from its nearest-neighbour years"),
    "forecast residuals": ("Residuals", "PDSI or SPI by residual ensembles"),
    "catalog": ("Catalog", "List or describe sources, crops, regions and example jobs"),
}


def job_class(command: str) -> type[Job]:
    found: type[Job] = getattr(commands, COMMANDS[command][0])
    return found
