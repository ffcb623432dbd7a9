"""A hindcast's skill over the whole area."""

import pandas as pd
import xarray as xr

from drycast import verify
from drycast.cube import named, whole_number, with_attrs
from drycast.cube.space import area_mean, is_grid, place_dims
from drycast.errors import DrycastError
from drycast.forecasts.wrsi.by_date import EVENTS
from drycast_kernels.wrsi import DRY_BELOW, FAILURE_BELOW, MOST_NO_STARTS

_MOST_ACROSS = 100  # cells


def skill_by_lead(hindcast: xr.Dataset) -> pd.DataFrame:
    """The area mean of each of a `hindcast`'s scores, at each lead. This computes them.

    Of `hindcast_by_date`, it is at each date, and over the places that usually have a season.
    """
    if "issued" in hindcast.dims:
        return _skill_by_date(hindcast)
    scores = [name for name in ("bias", "rmse", "crps", "coverage") if name in hindcast]
    means = area_mean(hindcast[scores]).compute()
    columns = {"observed": means["observed"].values}
    for approach in means["approach"].values:
        columns[f"{approach}_bias"] = means["bias"].sel(approach=approach).values
    for subset in means["subset"].values:
        for approach in means["approach"].values:
            name = f"{approach}_rmse" + ("" if subset == "all" else f"_{subset}")
            columns[name] = means["rmse"].sel(approach=approach, subset=subset).values
    columns |= {f"outlook_{name}": means[name].values for name in scores[2:]}
    return pd.DataFrame(columns).dropna(subset="outlook_rmse").reset_index(drop=True)


def skill_at_lead(hindcast: xr.Dataset, observed: int) -> xr.Dataset:
    """Each place's Outlook at one lead, against the mean of the other years that had a start."""
    lead = hindcast.sel(approach="outlook", subset="all", observed=observed, drop=True)
    wrsi, count = lead["wrsi"], lead["wrsi"].count("season")
    squares = ((wrsi - wrsi.sum("season") / count.where(count > 1)) ** 2).sum("season")
    # Leaving a season out of the mean lengthens its error by n / (n - 1).
    usual = (squares * count) ** 0.5 / (count - 1).where(lead["rmse"].notnull() & (count > 1))
    scores = lead[["rmse", "bias", "seasons_scored"]].assign(climatology_rmse=usual)
    return scores.assign(skill=1 - verify.ratio(lead["rmse"], usual)).compute()


def _skill_by_date(hindcast: xr.Dataset) -> pd.DataFrame:
    names = ("bias", "rmse", "climatology_rmse", "equal_weight_rmse", "coverage", "started")
    scores = _with_a_season(hindcast, [name for name in names if name in hindcast])
    scores["started"] = scores["started"].where(scores["rmse"].notnull()).mean("season")
    table = area_mean(scores.drop_vars("season")).sortby("elapsed").to_dataframe()
    table = table[["elapsed", *scores.data_vars]].dropna(subset="rmse").reset_index()
    usual = table["climatology_rmse"]
    return table.assign(skill=1 - table["rmse"] / usual.where(usual > 0))


def reliability_by_event(hindcast: xr.Dataset) -> xr.Dataset:
    """`verify.reliability` of `hindcast_by_date`, over its dates, seasons and places. It computes.

    A large grid is thinned, which loses little, since neighbouring cells have the same seasons.
    """
    chances = ["probability_of_failure", "probability_below_normal"]
    found = _with_a_season(hindcast, ["wrsi", "median_wrsi", *chances])
    if is_grid(found):
        found = found.thin({dim: -(-found.sizes[dim] // _MOST_ACROSS) for dim in ("lat", "lon")})
    found, dims = found.compute(), ["issued", "season", *place_dims(found)]
    limits = xr.DataArray(FAILURE_BELOW), found["median_wrsi"] * DRY_BELOW / 100
    tables = [
        verify.reliability(found[chance], found["wrsi"], threshold=limit, dim=dims)
        for chance, limit in zip(chances, limits, strict=True)
    ]
    return xr.concat(tables, pd.Index(EVENTS, name="event"))


def _with_a_season(hindcast: xr.Dataset, names: list[str]) -> xr.Dataset:
    """Without the deserts, whose WRSI of 0 is easy to forecast. Districts count as stations."""
    found = hindcast[names].where(~(hindcast["no_start_share"] > MOST_NO_STARTS))
    if "district" in found.dims:  # without their names, which need not differ
        return found.drop_vars("district").rename(district="station")
    return found


def weighting_gain(hindcast: xr.Dataset, *, observed: int = 3, seed: int = 0) -> xr.Dataset:
    """Where a `hindcast`'s weights beat equal weights, from `observed` dekads.

    `rmse_saved` is in WRSI points. The rest is `verify.paired_test` of the squared errors.
    """
    if "issued" in hindcast.dims:
        raise DrycastError("This is a hindcast by date. Compare its rmse and equal_weight_rmse.")
    if "equal_weight_outlook" not in hindcast:
        raise DrycastError("This hindcast has equal weights. Run it with weights= to compare them.")
    whole_number(observed, "observed", *hindcast["observed"].values[[0, -1]])
    lead = hindcast.sel(approach="outlook", observed=observed, drop=True)
    truth = lead["wrsi"].where(lead["rmse"].sel(subset="all", drop=True).notnull())
    weighted, equal = lead["forecast"], lead["equal_weight_outlook"]
    # To 0.001, so that float32 rounding is not mistaken for a difference.
    errors = [(forecast - truth).round(3) ** 2 for forecast in (weighted, equal)]
    test = verify.paired_test(*errors, seed=seed)
    ours, theirs = (error.mean("season") ** 0.5 for error in errors)
    saved = named(theirs - ours, "rmse_saved", "RMSE saved by the weights", "percent")
    return with_attrs(
        test.assign(rmse_saved=saved), test.attrs, hindcast.attrs, {"observed": observed}
    )
