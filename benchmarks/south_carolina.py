"""The study of Hwang and Carbone (2009), on NCEI's seven climate divisions of South Carolina.

The paper's eight stations, all in division 6, are not in the reference data.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import drycast
from drycast import open_terciles, verify
from drycast.forecasts import residual_hindcast
from drycast.forecasts.weights import by_terciles

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("DRYCAST_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
CASES = ["month", "season"]
# The years in which the paper found CPC's outlooks better, of 1995-2004.
BETTER = {
    "temperature": [1995, 1998, 2000, 2001, 2002, 2004],
    "rain": [1997, 1998, 1999, 2001, 2002],
}


def table(title: str, rows: dict[str, xr.DataArray]) -> None:
    print(f"\n{title}; leads 1, 2 and 3")
    for name, score in rows.items():
        both = score.sel(station="03806"), score.median("station")
        text = ["".join(f"{x:7.3f}" for x in values.values.ravel()) for values in both]
        print(f"  {name:<44}division 6{text[0]}   median{text[1]}", flush=True)


def kuiper(hindcast: xr.Dataset, approach: str, years: list[int]) -> xr.DataArray:
    part = hindcast.sel(approach=approach, season=years)
    truth = part["truth"].where(part["truth"] < 0)
    return verify.kuiper(part["forecast"], truth, edges=sorted(part.attrs["stages"]), dim=CASES)


def outlook_skill(outlook: xr.DataArray, monthly: xr.DataArray) -> xr.DataArray:
    """The Kuiper score of the likeliest tercile in 1995-2004, on the terciles of 1971-2000."""
    totals = monthly.rolling(time=3).sum().shift(time=-2)
    edges = totals.sel(time=slice("1971", "2000")).groupby("time.month").quantile([1 / 3, 2 / 3])
    truth = totals.sel(time=slice("1995", "2004"))
    edges = edges.sel(month=truth["time"].dt.month).drop_vars("month")
    return verify.kuiper(outlook, truth.drop_attrs(), edges=edges, dim="time")


def main() -> None:
    sys.path.insert(0, str(ROOT / "tests" / "support"))
    import ncei

    warnings.filterwarnings("ignore", "Published PDSI")
    rain, pet, warmth = (ncei.state(ncei.read(DATA, x), "038") for x in ("pdat", "pedat", "tdat"))
    palmer = drycast.pdsi(rain, pet, awc=ncei.capacity(DATA), calibration=ncei.CALIBRATION)
    indices = {
        "PDSI, final": ncei.state(ncei.read(DATA, "pdsi.index"), "038").rename("pdsi"),
        "PDSI, as known": palmer["pdsi_realtime"],
        "SPI-3": drycast.spi(rain, scale=3, calibration=(1961, 2004)),
    }
    wet, warm = (open_terciles(DATA / f"cpc-outlooks/cpcllf{x}d.*", division=13) for x in "pt")
    weights = by_terciles(wet, rain, temperature_terciles=warm, temperature=warmth)

    def study(index: xr.DataArray, last: int, **options: object) -> xr.Dataset:
        return residual_hindcast(index.sel(time=slice("1971", str(last))), **options)

    plain = {name: study(index, 2000) for name, index in indices.items()}
    period = slice("1971", "2000")
    known = indices["PDSI, as known"].sel(time=period)
    plain["PDSI, final from as known"] = study(indices["PDSI, final"], 2000, predictor=known)
    for score in ("kuiper", "crps_skill"):
        rows = {
            f"{name}: {approach}": result[score].sel(approach=approach)
            for name, result in plain.items()
            for approach in ("linear", "local", "ensemble")
        }
        table(f"{score}, jackknife, 1971-2000", rows)
    print("\nThe paper's Kuiper scores at leads 1 and 2, median of its stations:")
    print("  PDSI: linear .31 .24, local .38 .24, ensemble .49 .27; SPI-3: ensemble .105 .105")

    issued = list(range(1995, 2005))
    told = {name: study(index, 2004, weights=weights) for name, index in indices.items()}
    rows = {
        f"{name}: {approach}": kuiper(result, approach, issued)
        for name, result in told.items()
        for approach in ("ensemble", "weighted")
    }
    for name, years in BETTER.items():
        for kind, chosen in (("better", years), ("poorer", sorted({*issued} - {*years}))):
            rows[f"PDSI, final: {kind} {name} outlooks"] = kuiper(
                told["PDSI, final"], "weighted", chosen
            )
    table("kuiper with CPC's outlooks, 1995-2004 (the paper: up to 40% better)", rows)
    table("CRPS gain from the outlooks", {k: x["weighting_skill"] for k, x in told.items()})
    ends = {
        f"{name}: {approach}": result["rank_histogram"].sel(approach=approach)[[0, -1]].sum("bin")
        for name, result in told.items()
        for approach in ("ensemble", "weighted")
    }
    table("Share in the outer tenths of the rank histogram (0.2 is calibrated), 1971-2004", ends)
    skill = {"rain": outlook_skill(wet, rain), "temperature": outlook_skill(warm, warmth)}
    print("\nKuiper score of CPC's own outlooks in division 6, 1995-2004")
    print(
        pd.Series(
            {k: np.round(x.sel(station="03806").item(), 3) for k, x in skill.items()}
        ).to_string()
    )


if __name__ == "__main__":
    main()
