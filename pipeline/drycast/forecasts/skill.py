"""Where a statistical forecast has demonstrated skill: one rule for all of them."""

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import named, with_attrs
from drycast.cube.space import tile_chunks
from drycast.verify import average, ratio

ALPHA = 0.1


def demonstrated(skill: xr.DataArray, tests: xr.Dataset, alpha: float = ALPHA) -> xr.DataArray:
    """True where the hindcasts beat climatology, and that is unlikely to be luck.

    One place in ten passes its own test by chance. So it counts only if it is `significant` at
    that false-discovery rate; or if more places pass than chance allows (Livezey and Chen 1983),
    and twice as many as it explains. `tests` are as `verify.paired_test` gives them.
    """
    field = (tests["field_p_value"] <= alpha) & (tests["significant_share"] >= 2 * alpha)
    passed = (tests["significant"] | (field & (tests["p_value"] <= alpha))) & (skill > 0)
    return named(passed, "skilful", "the hindcasts beat climatology by more than chance")


def of_persistence(hindcast: xr.Dataset) -> xr.Dataset:
    """`skill` and `skilful` by lead, from a hindcast of one month. Climatology is an SPI of 0."""
    past = hindcast.isel(month=0, drop=True)
    forecast, truth = past["forecast"], past["truth"].where(past["forecast"].notnull())
    skill = 1 - ratio(average((forecast - truth) ** 2, ["season"]), average(truth**2, ["season"]))
    return _judged(forecast * truth, skill, "share of climatology's squared error that is removed")


def of_residuals(hindcast: xr.Dataset) -> xr.Dataset:
    """Likewise, for the fullest approach. Climatology is the mean of the years trained on."""
    past = hindcast.isel(month=0, approach=-1, drop=True, missing_dims="ignore")
    truth = past["truth"].astype(np.float64)
    own, known = truth.fillna(0), truth.notnull().astype(np.int32)
    if hindcast.attrs.get("folds") == "expanding":
        usual = ratio(own.cumsum("season") - own, known.cumsum("season") - known)
    else:
        usual = ratio(own.sum("season") - own, known.sum("season") - known)
    # Years that train each other agree in pairs, so that noise would pass too often. Instead, a
    # forecast that leans half as far must lower the squared error.
    half, surprise = (past["forecast"] - usual) / 2, truth - usual
    agreement = surprise**2 - (surprise - half) ** 2
    return _judged(agreement, past["crps_skill"], "CRPS skill against climatology")


def of_neighbours(result: xr.Dataset) -> xr.DataArray:
    """`skilful` for `knn_forecast`, from the years that tested it fairly.

    Those did not choose the predictors, and took none of them from after the date of issue.
    """
    last = result.isel(period=-1)
    flag = result["after_issue"]
    foreknown = flag == flag.attrs["flag_meanings"].split().index("predictor")
    fair = last["scored"] & (last["period"] == "test") & ~foreknown
    came = (result["truth"] <= result["tercile_edge"]).where(result["truth"].notnull() & fair)
    chances = result["probability_of_tercile"].cumsum("category", skipna=False)
    chances = chances.isel(category=[0, 1]).drop_vars("category").rename(category="edge")
    # Where many years tie, as at no deficit, terciles are not thirds. So each has its own mean.
    pair = chances.where(came.notnull()), came.where(chances.notnull())
    leaning, surprise = (x - average(x, ["season"]) for x in pair)
    judged = _judged((leaning * surprise).sum("edge", skipna=False), last["rps_skill"], "")
    return judged["skilful"].drop_vars("period")


def attached(forecast: xr.Dataset, found: xr.Dataset) -> xr.Dataset:
    """`forecast` with the variables of `found`, which stay lazy if they are."""
    return with_attrs(forecast.assign({k: x.variable for k, x in found.items()}), forecast.attrs)


def _judged(agreement: xr.DataArray, skill: xr.DataArray, long_name: str) -> xr.Dataset:
    """`agreement` is each year's forecast departure from climatology, times the observed one.

    Without skill, a forecast would do as well if it leaned as far the other way.
    """
    agreement = agreement.drop_attrs(deep=False)
    # A thousand permutations of a whole grid would not fit in memory.
    tiled = agreement if agreement.chunks else agreement.chunk(tile_chunks(agreement))
    skilful = demonstrated(skill, verify.paired_test(-tiled, tiled, alpha=ALPHA))
    skilful = skilful.transpose(*skill.dims)
    found = {"skill": named(skill.astype(np.float32), "skill", long_name), "skilful": skilful}
    return xr.Dataset(found) if agreement.chunks else xr.Dataset(found).compute()
