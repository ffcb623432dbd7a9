"""Tables and findings of phase forecasts."""

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube.space import area_mean, is_grid
from drycast.products.phases.figures import MEASURE_NAMES, analogue_years


def years_table(result: xr.Dataset) -> pd.DataFrame:
    """Every past year's phase; for stations, also its hindcast and its outcome."""
    names = np.array(result["phase"].attrs["names"])
    years = xr.Dataset({"phase": result["phase"].copy(data=names[result["phase"].values - 1])})
    if not is_grid(result):
        years["observed"] = result["truth"]
        years["median"] = result["hindcast_median_total"]
        years["chance above (%)"] = 100 * result["hindcast_probability_above_median"]
        years["chance below (%)"] = 100 * result["hindcast_probability_below_median"]
        years["analogues"] = result["hindcast_analogues"]
        return _frame(years).dropna(subset="observed")
    return _frame(years)


def field_table(result: xr.Dataset) -> pd.DataFrame:
    """Field significance by measure and, for a comparison, by system."""
    columns = {
        "significant_count": "significant",
        "tested_count": "tested",
        "significant_share": "share significant",
        "field_p_value": "field P-value",
    }
    held = {name: text for name, text in columns.items() if name in result}
    return _frame(result[list(held)].rename(held))


def p_value_table(comparison: xr.Dataset) -> pd.DataFrame:
    """A row for each system, measure and station, and a column for each rolling season."""
    return _frame(comparison["p_value"].to_dataset("months"))


def _frame(data: xr.Dataset) -> pd.DataFrame:
    if "system" in data.dims:
        data = data.assign_coords(system=data["weighting"].values)
    order = [dim for dim in ("measure", "system", "station", "season") if dim in data.dims]
    table = data.reset_coords(drop=True).to_dataframe(order).reset_index()
    return table.replace({"measure": MEASURE_NAMES})


def finding(result: xr.Dataset) -> str:
    attrs, chance = result.attrs, 100 * result["probability_above_median"].compute()
    if "station" in chance.dims and 1 < chance.size <= 6:
        pairs = zip(chance["station"].values, chance.values, strict=True)
        said = ", ".join(f"{x:.0f}% for {name}" for name, x in pairs if not np.isnan(x))
    else:
        said = f"{area_mean(chance).item():.0f}%" + " on average" * (chance.size > 1)
    leps = result.sel(measure="leps")
    tested, passed = int(leps["p_value"].count()), int(leps["significant"].sum())
    if tested > 1:
        trust = (
            f"Past skill (LEPS) is significant at {passed:,} of {tested:,} places, with field "
            f"significance P = {float(leps['field_p_value']):.3f}"
        )
    elif tested:
        verdict = "significant" if passed else "no better than chance"
        trust = f"Past skill is {verdict} (LEPS, P = {float(leps['p_value'].max()):.3f})"
    else:
        trust = "There are too few wet years to test its skill"
    return (
        f"The {attrs['weighting']} phase on {attrs['issued']} was {attrs['forecast_phase_name']}, "
        f"as in {analogue_years(result)}. "
        f"The chance of above-median rain in {attrs['months']} {attrs['season']} is "
        f"{said}. {trust}."
    )
