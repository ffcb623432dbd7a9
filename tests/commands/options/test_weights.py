import numpy as np
import pytest
from pydantic import ValidationError

from drycast import DrycastError
from drycast.commands.options import Files
from drycast.commands.options.weights import WeightOptions
from drycast.forecasts.months import Period


class Weighted(WeightOptions):
    precip: Files = ()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
@pytest.mark.parametrize(
    ("options", "columns", "description"),
    [
        ({"weights": "sst3"}, [""], "3-phase SST"),
        ({"weights": "sst9"}, ["#nino34", "#dipole"], "9-phase SST"),
        ({"weights": "knn", "k": 7, "index_months": 2}, ["#nino34", "#dipole"], "7 nearest"),
        ({"weights": "kernel", "bandwidth": 0.5, "variable": "dipole"}, [""], "0.5 sd"),
        ({"weights": "regression", "regression_months": 4}, ["#nino34"], "4-month rain on nino34"),
        ({"weights": "terciles", "terciles": [50, 30, 20]}, [], "50/30/20"),
    ],
)
def test_options_build_their_weighting(phase_files, options, columns, description):
    index = [f"{phase_files}/indices.csv{column}" for column in columns]
    job = Weighted(
        precip=str(phase_files / "rain.nc"), indices=index, bbox=(30, -12, 31, -11), **options
    )
    weighting = job.weighting(job.cube("precip", "precip"))
    assert description in str(weighting)
    weights = weighting(Period(9).issued(np.arange(1982, 2020), 0))
    np.testing.assert_allclose(weights.sum("scenario"), 1, rtol=1e-6)


def test_options_that_do_not_suit_the_weights_are_refused(phase_files):
    assert Weighted().weighting(None) is None
    with pytest.raises(ValidationError, match="needs --indices"):
        Weighted(weights="knn")
    with pytest.raises(ValidationError, match="--indices has no effect on equal"):
        Weighted(indices="soi.txt")
    with pytest.raises(ValidationError, match="needs --indices or --models"):
        Weighted(weights="regression")
    with pytest.raises(ValidationError, match="--models has no effect on knn"):
        Weighted(weights="knn", indices="soi.txt", models="runs.nc")
    with pytest.raises(DrycastError, match="#NAME"):
        Weighted(weights="kernel", indices=str(phase_files / "indices.csv")).weighting(None)
