"""Where a field such as sea-surface temperature moves with a seasonal outcome."""

import numpy as np
import xarray as xr
from scipy.special import betainc

from drycast.cube import apply_kernel, as_cube, dataset, named, provenance, with_attrs, year_range
from drycast.cube.space import area_mean
from drycast.cube.time import describe_period, first_day, step_number
from drycast.errors import DrycastError
from drycast.forecasts.knn.folds import by_season
from drycast.forecasts.knn.predictor_names import Predictor
from drycast.forecasts.knn.predictors import last_months
from drycast.forecasts.months import years_text
from drycast_kernels.scores import spearman

_FEWEST_YEARS = 10


def rank_correlation(
    outcomes: xr.DataArray,
    field: xr.DataArray,
    *,
    months: str,
    planting: str,
    days: int,
    seasons: tuple[int, int] | None = None,
) -> xr.Dataset:
    """Spearman's correlation of each cell of a monthly `field` with `outcomes(season)`.

    `months` is written as in a predictor's name ("JJAS", "MAM-DJF"), for seasons that last `days`
    from `planting`. Outcomes at several places are averaged. `p_value` is two-sided, from
    Student's t, and for each cell alone. A cell with fewer than ten `years` is NaN.
    Keep `seasons` clear of the years that will test a box picked from this map.
    """
    series = area_mean(by_season(outcomes, "The outcomes")).reset_coords(drop=True)
    cube = as_cube(field, "other", step="month", label="The field")
    years = series["season"].values
    years = years if seasons is None else np.intersect1d(years, year_range("seasons", seasons))
    numbers, weights = Predictor.named(f"field:{months}").terms(last_months(planting, days, years))
    first, last = step_number(cube["time"].values[[0, -1]], "month")
    covered = ((numbers >= first) & (numbers <= last)).all(axis=1)
    if covered.sum() < _FEWEST_YEARS:
        raise DrycastError(
            f"The field covers {describe_period(cube)}, which is {covered.sum()} of the seasons "
            f"{years_text(years) if len(years) else 'chosen'}. A correlation needs "
            f"{_FEWEST_YEARS} or more: use a longer field or other seasons."
        )
    years, dates = years[covered], first_day(numbers[covered], "month").astype("datetime64[ns]")
    terms = (
        weight
        * cube.sel(time=column).rename(time="season").assign_coords(season=years).astype(float)
        for weight, column in zip(weights, dates.T, strict=True)
    )
    found = apply_kernel(spearman, sum(terms), series.sel(season=years))
    rho = found["correlation"].where(found["years"] >= _FEWEST_YEARS)
    p_value = betainc(found["years"].clip(min=3) / 2 - 1, 0.5, (1 - rho**2).clip(0, 1))
    variables = [
        named(rho.astype(np.float32), "correlation", "Spearman rank correlation"),
        named(p_value.astype(np.float32), "p_value", "chance of so strong a correlation"),
        named(found["years"], "years", "number of years"),
    ]
    attrs = {"months": months, "planting": planting, "days": int(days)}
    attrs |= {"seasons": years[[0, -1]].tolist(), "field": str(field.name or "the field")}
    attrs |= {"outcome": outcomes.attrs.get("long_name", "outcome")}
    attrs |= provenance(outcomes=outcomes, field=cube)
    return with_attrs(dataset(*variables), attrs)
