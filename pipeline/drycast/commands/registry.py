"""The commands, by name. Their modules load on demand, so that `--help` is quick."""

from pkgutil import resolve_name

from drycast.commands.options import Job

GROUPS = {"index": "Drought indices", "forecast": "Statistical forecasts and their hindcasts"}
COMMANDS = {
    "demo": ("commands.demo:Demo", "Run the main job on synthetic weather, offline"),
    "ingest": (
        "commands.ingest:Ingest",
        "Make or update a Zarr cube from files or a catalog source",
    ),
    "refet": ("commands.refet:RefET", "Make reference ET from weather data"),
    "hindcast": (
        "commands.hindcast:Hindcast",
        "Map the bias and RMSE of Extended WRSI and the Outlook",
    ),
    "monitor": ("commands.monitor:Monitor", "Map the season under way, and its outlook"),
    "index spi": ("commands.index.spi:Spi", "Standardized Precipitation Index"),
    "index spei": (
        "commands.index.spi:Spei",
        "Standardized Precipitation Evapotranspiration Index",
    ),
    "index percent": (
        "commands.index.anomalies:PercentOfMedian",
        "Rain as a percent of its median",
    ),
    "index percentile": (
        "commands.index.anomalies:Percentile",
        "Rain as a percentile of its record",
    ),
    "index pdsi": ("commands.index.pdsi:Pdsi", "Palmer's PDSI, PHDI, PMDI and Z"),
    "index cdi": ("commands.index.cdi:Cdi", "Cumulative deficit index"),
    "forecast persistence": (
        "commands.forecast.persistence:Persistence",
        "The baseline from an index's memory",
    ),
    "forecast phases": ("commands.forecast.phases:Phases", "Rain by ENSO phase"),
    "forecast knn": (
        "commands.forecast.knn:Knn",
        "A season's deficit from its nearest-neighbour years",
    ),
    "forecast residuals": (
        "commands.forecast.residuals:Residuals",
        "PDSI or SPI by residual ensembles",
    ),
    "catalog": (
        "commands.catalog:Catalog",
        "List or describe sources, crops, regions and example jobs",
    ),
    "run": ("schedule.run:Run", "Update the cubes and make the products that a job file lists"),
}


def job_class(command: str) -> type[Job]:
    found: type[Job] = resolve_name(f"drycast.{COMMANDS[command][0]}")
    return found
