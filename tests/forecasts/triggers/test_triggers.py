import numpy as np
import pytest
import xarray as xr
from scipy import stats

from drycast import DrycastError
from drycast.forecasts.triggers import trigger_record
from drycast.forecasts.triggers.thresholds import thresholds
from plain_harvest import firings


def case(seed=0, signal=(1.0, 0.0), dates=2, years=35, places=3, shared=0.7):
    """Indicators with so much of the truth in them, and the truth's lowest fifth as bad years."""
    rng = np.random.default_rng(seed)

    def field(*shape):
        common, own = rng.normal(size=(*shape, years, 1)), rng.normal(size=(*shape, years, places))
        return shared * common + np.sqrt(1 - shared**2) * own

    truth = field()
    values = np.array(signal)[:, None, None, None] * truth + 0.5 * field(len(signal), dates)
    names, seasons = [f"p{n}" for n in range(places)], 1981 + np.arange(years)
    axes = {"indicator": np.arange(len(signal)), "issued": np.arange(dates), "season": seasons}
    bad = xr.DataArray(1.0 * (truth < -0.84), {"season": seasons, "place": names})
    return xr.DataArray(values, axes | {"district": names}), bad


@pytest.mark.parametrize("one_in", [2.5, 5, 10])
def test_firings_and_counts_equal_a_plain_count_with_ties_and_gaps(one_in):
    values, bad = case()
    values = values.round(1)
    values[0, 1, [2, 9], 1], bad[4, 1] = np.nan, np.nan
    found = trigger_record(values, bad, one_in).isel(indicator=0, issued=1, district=1)
    own, came = values[0, 1, :, 1].values, bad[:, 1].values
    known = ~np.isnan(own + came)
    fired, came = firings(own, one_in)[known], came[known] == 1
    np.testing.assert_array_equal(found["fired"][known], fired)
    assert found["threshold"] == pytest.approx(np.nanquantile(own, 1 / one_in, method="weibull"))

    table = [[(fired & came).sum(), (fired & ~came).sum()], [(~fired & came).sum(), 0]]
    table[1][1] = (~fired & ~came).sum()
    assert [found[x] for x in ("hits", "false_alarms", "misses")] == [*table[0], table[1][0]]
    by_chance = stats.contingency.expected_freq(table).ravel()[:3]
    np.testing.assert_allclose(
        [found[f"{x}_by_chance"] for x in ("hits", "false_alarms", "misses")], by_chance
    )
    assert found["p_value"] == pytest.approx(stats.fisher_exact(table, "greater").pvalue)
    for name, count, whole in (("hits", table[0][0], came), ("false_alarms", table[0][1], fired)):
        interval = stats.binomtest(count, whole.sum()).proportion_ci(0.9)
        ends = [found[f"{name}_{end}"] for end in ("low", "high")]
        np.testing.assert_allclose(ends, whole.sum() * np.array(interval), atol=1e-6)
    assert found["misses_low"] == pytest.approx(came.sum() - found["hits_high"])
    ranks = stats.mannwhitneyu(own[known][~came], own[known][came]).statistic
    assert found["roc_area"] == pytest.approx(ranks / came.sum() / (~came).sum())


def test_a_threshold_is_met_as_often_as_was_asked():
    values = xr.DataArray(np.random.default_rng(0).gamma(2, size=(8000, 31)), dims=("x", "season"))
    assert (values[:, -1] < thresholds(values[:, :-1], 5)).mean() == pytest.approx(0.2, abs=0.012)


@pytest.mark.slow
def test_the_best_of_many_useless_candidates_is_seldom_taken_for_skill():
    alone, of_best, gains, expected = [], [], [], []
    for seed in range(30):
        found = trigger_record(*case(seed, signal=(0, 0, 0), dates=8, places=1), 5)
        alone.append(found["total_p_value"].min() <= 0.05)
        of_best.append(found["total_p_value_of_best"].min() <= 0.05)
        gains.append(found["total_gain"].max())
        expected.append(found["total_lucky_gain"])
    assert np.mean(alone) > 0.25
    assert np.mean(of_best) <= 0.1
    assert np.mean(gains) == pytest.approx(np.mean(expected), abs=0.04)


def test_a_real_signal_is_found_and_the_rest_are_clearly_behind():
    found = trigger_record(*case(), 5)
    assert (found["total_p_value_of_best"][0] < 0.01).all()
    assert found["total_clearly_behind"][1].all()
    assert not found["total_clearly_behind"][0].all()


def test_copies_of_one_place_give_no_more_certainty():
    values, bad = case(places=1)
    one = trigger_record(values, bad, 5).isel(indicator=0, issued=0)
    names = [f"p{n}" for n in range(50)]
    values = values.isel(district=[0] * 50).assign_coords(district=names)
    many = trigger_record(values, bad.isel(place=[0] * 50).assign_coords(place=names), 5)
    many = many.isel(indicator=0, issued=0)
    width = [x["total_hit_rate_high"] - x["total_hit_rate_low"] for x in (one, many)]
    assert width[1].item() == pytest.approx(width[0].item())
    assert many["total_p_value"] == one["total_p_value"]


def test_a_candidate_with_nothing_to_say_misses_every_bad_year():
    values, bad = case()
    values[0, 0] = np.nan
    found = trigger_record(values, bad, 5).isel(indicator=0, issued=0)
    assert (found["total_misses"], found["total_times_fired"]) == (bad.sum(), 0)
    assert found["total_roc_area"] == 0.5


@pytest.mark.parametrize(
    ("change", "one_in", "message"),
    [
        (lambda bad: bad[:9], 5, "Too few years"),
        (lambda bad: bad, 40, "needs 40"),
        (lambda bad: 0 * bad, 5, "none is bad"),
        (lambda bad: 0 * bad + 1, 5, "every one is bad"),
    ],
)
def test_years_that_cannot_judge_a_trigger_are_refused(change, one_in, message):
    values, bad = case()
    with pytest.raises(DrycastError, match=message):
        trigger_record(values, change(bad), one_in)
