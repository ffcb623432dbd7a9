"""Published yields and bad years, against figures from an independent NumPy version."""

import numpy as np
import pytest

import skill_cases
from command_files import table
from drycast.forecasts import harvest_hindcast


@pytest.fixture(scope="module")
def india(reference):
    return skill_cases.india(reference)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crop", "districts", "least", "rain"),
    [("pearl_millet", 61, 0.2, True), ("maize", 49, 0.15, False)],
)
def test_indian_districts(reference, india, crop, districts, least, rain):
    yields, indicators = skill_cases.indian_harvests(reference, india, crop)
    found = harvest_hindcast(indicators["WRSI"], yields)
    assert found.sizes["station"] == districts
    assert found["total_skill"] >= least
    assert 0.7 <= found["coverage"].mean() <= 0.9
    assert 0.7 <= found["total_coverage"] <= 0.9
    assert harvest_hindcast(indicators["June-September rain"], yields)["total_has_skill"] == rain
    years = np.random.default_rng(0).permutation(yields["season"].values)
    shuffled = harvest_hindcast(indicators["WRSI"], yields.assign_coords(season=years))
    assert not shuffled["has_skill"].any()


@pytest.mark.slow
def test_in_ethiopia_the_report_says_that_rain_beats_wrsi(reference, drycast_cli, tmp_path):
    folder = reference / "ethiopia"
    printed = drycast_cli(
        *("trigger", "--precip", folder / "chirps_dekads.nc", "--refet", "4.5 mm/day"),
        *(
            "--whc",
            100,
            "--lgp",
            12,
            "--crop",
            "maize",
            "--window",
            "4-33",
            "--usual-start",
            "auto",
        ),
        *("--bad-years", folder / "bad_years.csv", "--harvest-year", "same"),
        *("--seasons", "1983-2020", "--issued", "11-01", "--out", tmp_path),
    )
    assert "Rain beats WRSI here." in printed
    area = table(tmp_path, "triggers").set_index("indicator")["roc_area"]
    np.testing.assert_allclose(area[["outlook", "rain"]], [0.61, 0.76], atol=0.025)
