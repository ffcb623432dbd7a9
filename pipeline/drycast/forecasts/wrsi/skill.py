"""A hindcast's skill over the whole area."""

import pandas as pd
import xarray as xr

from drycast import verify
from drycast.cube import named, whole_number, with_attrs
from drycast.cube.space import area_mean
from drycast.errors import DrycastError


def skill_by_lead(hindcast: xr.Dataset) -> pd.DataFrame:
    """The area mean of each of a `hindcast`'s scores, at each lead. This computes them."""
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


def weighting_gain(hindcast: xr.Dataset, *, observed: int = 3, seed: int = 0) -> xr.Dataset:
    """Where a `hindcast`'s weights beat equal weights, from `observed` dekads.

    `rmse_saved` is in WRSI points. The rest is `verify.paired_test` of the squared errors.
    """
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
