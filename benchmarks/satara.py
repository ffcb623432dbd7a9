"""The Satara study of Ravindranath et al. (2018), rerun on the reference data.

The paper's Indonesian Throughflow (ITF) predictor is a box of sea-surface temperature. The field
here begins in 1960, so the study is run twice: from 1901 without it, and from 1960 with it. The
paper's model forecasts of the box are not available. The observed box stands in for them, which
flatters, and so does persistence from May, which is a true forecast.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.stats import spearmanr

import drycast
from drycast.cube.space.grid import at_point
from drycast.forecasts import knn_forecast, seasonal_predictors
from drycast.indices.deficit.cdi import seasonal_deficit
from drycast.verify.events import Verdict

DATA = Path(os.environ.get("DRYCAST_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))
FILES = {
    "nino12": "nino_1_2.txt",
    "nino3": "nino_3.txt",
    "nino34": "nino3_4_NOAA.txt",
    "nino4": "nino4.txt",
    "sst": "ersst_v3b_1960_2016.nc",
}
KHARIF = {"planting": "06-01", "days": 122}
BOX = "sst@100E-130E/5S-20N"
ITF = f"{BOX}:JJAS"
NINO = [f"{x}:{months}" for x in list(FILES)[:4] for months in ("DJF", "MAM", "MAM-DJF")]
TRIO = ["nino12:MAM-DJF", "nino34:MAM-DJF", ITF]


def deficits() -> xr.Dataset:
    rain, tmin, tmax = (
        at_point(drycast.open_cube(DATA / "imd-india" / f"imd_{name}_daily_*.nc"), 74.5, 17.5)
        for name in ("rain", "tmin", "tmax")
    )
    refet = drycast.hargreaves(tmin, tmax)
    years = {"fill_refet": (1971, 2000), "seasons": (1901, 2013)}
    return seasonal_deficit(rain, refet, crop="potato", **KHARIF, **years).compute()


def persisted(indices: dict[str, xr.DataArray]) -> xr.DataArray:
    """The box in May, plus its mean change from May to JJAS in earlier years."""
    may, change = (
        seasonal_predictors(indices, [f"{BOX}:{months}"], **KHARIF)["truth"].squeeze("predictor")
        for months in ("May", "JJAS-May")
    )
    return may + change.to_series().expanding(10).mean().shift().to_xarray()


def report(label: str, result: xr.Dataset) -> None:
    print(f"\n{label}: {' '.join(result['predictor'].values[result['chosen'].values])}")
    for period in result["period"].values:
        x = {
            key: value.item() for key, value in result.sel(period=period).items() if not value.ndim
        }
        print(
            "  {} {}-{}:".format(period, *result.attrs[period]),
            "RMSE {rmse:.1f} mm (climatology {climatology_rmse:.1f}), RPSS {rps_skill:+.2f}, "
            "{hits} hits (climatology {climatology_hits}), {misses} misses, "
            "{false_alarms} false alarms, {strong_hits} of {strong} strong".format(**x),
        )
    wrong = result["season"][(result["verdict"] > Verdict.HIT) & (result["season"] > 2000)]
    print("  wrong since 2001:", *wrong.values)


def main() -> None:
    warnings.simplefilter("ignore", drycast.DrycastWarning)  # the labels below say it all
    found = deficits()
    cdi = found["cdi"]
    indices = {name: drycast.open_cube(DATA / "sst" / file) for name, file in FILES.items()}
    table = seasonal_predictors(indices, [*NINO, "nino34:JJAS", ITF], **KHARIF)
    box = table["truth"].sel(predictor=ITF, season=slice(1960, 2013))
    print(f"Mean CDI {cdi.mean():.0f} mm (paper 241)")
    print(f"Correlation with rain {np.corrcoef(cdi, found['rain'])[0, 1]:.2f} (paper -0.8)")
    print(f"Spearman with ITF, 1960-2013 {spearmanr(cdi.loc[1960:], box)[0]:.2f} (paper -0.35)")
    print("Paper, 1941-2013: RMSE 49.25 mm, RPSS +0.26")
    print("Paper, 2001-2013: 9 hits, 2 misses, 2 false alarms, 7 of 10 strong")
    print("  wrong since 2001: 2002 2003 2008 2009")

    def run(label: str, predictors: xr.Dataset, **options: tuple[int, int]) -> None:
        report(label, knn_forecast(cdi, predictors, **options))

    trio, recent = table.sel(predictor=TRIO), (2001, 2013)
    run("The paper's three, observed ITF, from 1960", trio, test=recent)
    run("The same over more years", trio, test=(1985, 2013))
    true = seasonal_predictors(indices, TRIO, forecasts={ITF: persisted(indices)}, **KHARIF)
    run("The paper's three, ITF persisted from May, from 1960", true, test=recent)
    for last in (2013, 2000):
        run("Best of 14, from 1960", table, search=(1985, last))
        run(
            "Best of 13, without ITF, from 1901", table.drop_sel(predictor=ITF), search=(1941, last)
        )
    run("Best of the 12 known by 1 June, from 1901", table.sel(predictor=NINO), search=(1941, 2000))


if __name__ == "__main__":
    main()
