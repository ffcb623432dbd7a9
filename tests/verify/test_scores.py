import numpy as np
import pytest
import scores as bom
import xarray as xr
import xskillscore as xs
from scipy import stats

from drycast import DrycastError, verify
from drycast.products import rank_histogram_plot, reliability_plot
from drycast.verify.categories import leps_table

YEARS, MEMBERS, SITES = 40, 12, 3


@pytest.fixture(scope="module")
def synthetic():
    """Members, their truth, and whole-number weights, which repeating members can imitate."""
    rng = np.random.default_rng(1)
    coords = {"season": np.arange(1981, 1981 + YEARS), "station": list("abc")}
    signal = xr.DataArray(rng.normal(size=(YEARS, SITES)), coords)
    noise = xr.DataArray(rng.normal(size=(MEMBERS, YEARS, SITES)), coords, ("scenario", *coords))
    weights = xr.DataArray(rng.integers(0, 4, MEMBERS), dims="scenario")
    members = signal + noise + 0.2
    repeated = members.isel(scenario=np.repeat(np.arange(MEMBERS), weights))
    return members, signal + rng.normal(size=signal.shape), weights, repeated


def close(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=2e-6, atol=2e-7)


def series(values, dims="season"):
    return xr.DataArray(np.array(values, float), dims=dims)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(verify.bias, xs.me), (verify.rmse, xs.rmse), (verify.correlation, xs.pearson_r)],
)
def test_scores_of_the_mean_match_xskillscore(synthetic, ours, theirs):
    members, truth, weights, repeated = synthetic
    holed = truth.where(truth < 1.5)
    expected = theirs(repeated.mean("scenario"), holed, "season", skipna=True)
    close(ours(members, holed, weights=weights), expected)
    close(ours(repeated.mean("scenario"), holed), expected)


def test_crps_matches_scores(synthetic):
    members, truth, weights, repeated = synthetic
    expected = bom.probability.crps_for_ensemble(
        repeated, truth, "scenario", reduce_dims=["season"]
    )
    close(verify.crps(members, truth, weights=weights), expected)
    close(verify.crps(truth + 2, truth), 2)


def test_rps_with_edges_per_cell_matches_xskillscore(synthetic):
    members, truth, weights, repeated = synthetic
    edges = truth.quantile([0.33, 0.66], "season")
    theirs = edges.rename(quantile="category_edge")
    expected = xs.rps(truth, repeated, theirs, dim="season", member_dim="scenario")
    close(verify.rps(members, truth, edges=edges, weights=weights), expected)


@pytest.mark.parametrize("scale", [1, 100])
def test_rps_of_stated_probabilities(scale):
    chances = series([[0.2, 0.5, 0.3], [0.2, 0.3, 0.5]], ("season", "category")) * scale
    close(verify.rps(chances, series([0, 0]), edges=[0, 1], dim=()), [0.73, 0.89])


def test_event_scores_match_xskillscore_and_scipy(synthetic):
    members, truth, weights, repeated = synthetic
    chance, happened = (repeated > 0.3).mean("scenario"), truth > 0.3
    options = {"threshold": 0.3, "event": "above", "weights": weights}
    close(verify.brier(members, truth, **options), xs.brier_score(happened, chance, dim="season"))
    close(verify.brier(chance, happened), verify.brier(1 - chance, truth, threshold=0.3))
    p, o = chance.values.ravel(), happened.values.ravel()
    area = stats.mannwhitneyu(p[o], p[~o]).statistic / (o.sum() * (~o).sum())
    close(verify.roc_area(members, truth, dim=["season", "station"], **options), area)

    table = verify.reliability(members, truth, dim=["season", "station"], bins=5, **options)
    edges = np.array([0, 0.2, 0.4, 0.6, 0.8, 1 + 1e-8]) - [0, *[1e-9] * 4, 0]
    close(table["frequency"], stats.binned_statistic(p, o, bins=edges).statistic)
    close(table["probability"], stats.binned_statistic(p, p, bins=edges).statistic)
    close(table["cases"], np.histogram(p, edges)[0])
    curve = verify.roc_curve(chance, happened, dim=["season", "station"]).sel(level=0.5)
    close([curve["hit_rate"], curve["false_alarm_rate"]], [np.mean(p[x] >= 0.5) for x in (o, ~o)])


def test_kuiper_matches_xskillscore(synthetic):
    members, truth, *_ = synthetic
    edges, forecast = np.array([-99, -0.5, 0.5, 99]), members.mean("scenario")
    expected = xs.Contingency(truth, forecast, edges, edges, "season").peirce_score()
    close(verify.kuiper(forecast, truth, edges=[-0.5, 0.5]), expected)


def test_kuiper_takes_the_likeliest_category():
    members = series([[0, 0, 9], [0, 9, 9]], ("season", "scenario"))
    assert verify.kuiper(members, series([0, 9]), edges=5) == 1
    assert (
        verify.kuiper(members, series([0, 9]), edges=5, weights=series([1, 1, 5], "scenario")) == 0
    )


def test_leps_has_the_published_weights_and_range():
    close(leps_table(2), np.array([[1, -1], [-1, 1]]) / 2)
    close(leps_table(3), np.array([[8, -1, -7], [-1, 2, -1], [-7, -1, 8]]) / 9)
    truth, edges = series([0, 1, 2]), [0.5, 1.5]
    close(verify.leps(truth, truth, edges=edges), 1)
    close(verify.leps(series([2, 0, 0]), truth, edges=edges), -1)
    close(verify.leps(series([1, 0, 2]), truth, edges=edges), 6 / 18)
    close(verify.leps(series([1, 1, 0]), truth, edges=edges), -6 / 15)
    close(verify.leps(series([1 / 3] * 3, "category"), truth, edges=edges), 0)


def test_rank_histogram_is_classical_for_equal_members(synthetic):
    members, truth, *_ = synthetic
    counts = xs.rank_histogram(truth, members, "season", member_dim="scenario")
    ours = verify.rank_histogram(members, truth, bins=MEMBERS + 1)
    close(ours.transpose("station", "bin") * YEARS, counts)


def test_rank_histogram_shares_ties_and_follows_weights():
    members = series([0, 0, 0, 9], "scenario")
    tied = verify.rank_histogram(members, series([0]), weights=series([1, 1, 1, 0], "scenario"))
    close(tied, np.full(10, 0.1))


def test_skill_against_climatology_leaves_the_year_out(synthetic):
    members, truth, *_ = synthetic
    others = (truth.sum("season") - truth) / (YEARS - 1)
    expected = 1 - verify.rmse(members, truth) / verify.rmse(others, truth)
    found = verify.skill(members, truth, score=verify.rmse)
    close(found, expected)
    assert found.attrs["reference"] == "climatology"
    close(
        verify.skill(members, truth, score=verify.brier, threshold=0),
        verify.skill((members < 0).mean("scenario"), truth < 0, score=verify.brier),
    )


def test_skill_uses_only_the_cases_that_both_forecast(synthetic):
    members, truth, weights, _ = synthetic
    rival = members.where(members["season"] > 1990).isel(season=slice(30)).rename("persistence")
    found = verify.skill(members, truth, score=verify.rps, reference=rival, edges=[0, 1])
    close(found, 0)
    assert "persistence" in found.attrs["long_name"]
    expected = 1 - verify.crps(members, truth, weights=weights) / verify.crps(members, truth)
    options = {"score": verify.crps, "reference": "equal weights", "weights": weights}
    close(verify.skill(members, truth, **options), expected)


CALLS = [
    *[(f, {}) for f in (verify.bias, verify.rmse, verify.correlation, verify.crps)],
    (verify.rank_histogram, {}),
    *[(f, {"edges": [-0.4, 0.4]}) for f in (verify.rps, verify.leps, verify.kuiper)],
    *[(f, {"threshold": 0}) for f in (verify.brier, verify.roc_area, verify.roc_curve)],
    (verify.reliability, {"threshold": 0}),
    (verify.skill, {"score": verify.rps, "edges": [0]}),
]


@pytest.mark.parametrize(("score", "options"), CALLS)
def test_lazy_calls_compute_nothing(synthetic, score, options, no_compute):
    members, truth, weights, _ = synthetic
    assert score(members.chunk(season=7), truth.chunk(), weights=weights.chunk(), **options).chunks


@pytest.mark.parametrize(("score", "options"), CALLS)
def test_missing_cases_are_skipped_in_any_chunks(synthetic, score, options):
    members, truth, weights, _ = synthetic
    truth = truth.where(truth["station"] != "c")
    holed = members.where(members["season"] != 1981).chunk(season=7, scenario=5, station=2)
    found = score(holed, truth.where(truth["season"] != 1982).chunk(9), weights=weights, **options)
    kept = truth.drop_sel(season=[1982] if score is verify.skill else [1981, 1982])
    expected = score(members.isel(season=slice(2, None)), kept, weights=weights, **options)
    xr.testing.assert_allclose(found.compute().transpose(*expected.dims), expected)


def test_a_constant_has_no_correlation(synthetic):
    truth = synthetic[1]
    assert verify.correlation(truth * 0 + 0.1, truth).isnull().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f, t: verify.rmse(f, t, dim="time"), "dim="),
        (lambda f, t: verify.rmse(t, f), "forecast first"),
        (lambda f, t: verify.rmse(f, t.values), "must be a DataArray"),
        (lambda f, t: verify.rmse(f, t.isel(station=[0, 1])), "same places"),
        (lambda f, t: verify.rmse(f, t.assign_coords(season=t.season + 99)), "share no season"),
        (lambda f, t: verify.rmse(f.assign_attrs(units="in"), t.assign_attrs(units="mm")), "Conv"),
        (lambda f, t: verify.rmse(t, t, weights=t), "scenario"),
        (lambda f, t: verify.crps(f, t, weights=f), "negative"),
        (lambda f, t: verify.rps(f, t, edges=[1, 0]), "out of order"),
        (lambda f, t: verify.rps(series([0.5, 0.3], "category"), t, edges=0), "sum to 0.8"),
        (lambda f, t: verify.rps(series([0.5, 0.5], "category"), t, edges=[0, 1]), "3 categories"),
        (lambda f, t: verify.brier(f, t), "threshold="),
        (lambda f, t: verify.brier(t, t, threshold=0), "from 0 to 1"),
        (lambda f, t: verify.skill(f, t, score=verify.bias), "rmse, crps"),
        (lambda f, t: verify.skill(f, t, score=verify.crps, reference="luck"), "no reference"),
    ],
)
def test_mistakes_are_explained(synthetic, call, message):
    with pytest.raises(DrycastError, match=message):
        call(*synthetic[:2])


def test_plots_show_the_numbers_and_refuse_maps(synthetic):
    members, truth, *_ = synthetic
    pooled = {"dim": ["season", "station"], "bins": 5}
    table = verify.reliability(members, truth, threshold=0, **pooled).assign_attrs(place="Here")
    figure = reliability_plot(table)
    close(figure.axes[0].lines[1].get_ydata(), 100 * table["frequency"])
    assert any("Here" in text.get_text() for text in figure.texts)
    ranks = verify.rank_histogram(members, truth, **pooled)
    bars = rank_histogram_plot({"one": ranks, "two": ranks}).axes[1].patches
    close([bar.get_height() for bar in bars], 100 * ranks)
    with pytest.raises(DrycastError, match="station"):
        rank_histogram_plot(verify.rank_histogram(members, truth))
