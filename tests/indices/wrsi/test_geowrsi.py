"""`model="lis"` against NASA LIS's port of GeoWRSI, on its 444 synthetic seasons."""

import numpy as np
import pandas as pd
import pytest

import drycast
from weather import series

pytestmark = pytest.mark.filterwarnings("ignore:The record has too few past seasons")
STAGES = ("ini", "veg", "flower", "ripe")


@pytest.fixture(scope="module")
def cases(reference):
    seasons = pd.read_csv(reference / "geowrsi" / "seasons.csv")
    dekads = dict(list(pd.read_csv(reference / "geowrsi" / "dekads.csv").groupby("case")))
    return [(case, dekads[case.case]) for case in seasons.itertuples()]


def inputs(case, rows):
    skip = rows["dekad"].iloc[0] - 1
    cubes = [series(rows[name], skip=skip) for name in ("ppt", "et0")]
    return cubes, {
        "whc": case.whc,
        "lgp": case.lgp,
        "crop": case.crop,
        "window": (case.w0, case.w1),
        "model": "lis",
        "usual_start": case.sos_clim if case.use_clim else None,
        "restart": bool(case.restart),
        "wilt_soil_water": case.wilt_thr if case.wilt_mode == 1 else None,
        "wilt_wrsi": case.wilt_thr if case.wilt_mode == 2 else None,
    }


def cut_off(case):
    """The port stops nine dekads after the window, whether or not the crop has finished."""
    start, window = (case.sos - case.w0) % 36, (case.w1 - case.w0) % 36 + 1
    return case.sos != 60 and start + case.lgp >= window + 9


@pytest.mark.parametrize(
    ("group", "least"),
    [
        ("base", 250),
        ("clim", 25),
        ("restart", 25),
        ("wilt_swi", 15),
        ("wilt_wrsi", 15),
        # Some of these have two showers in a year, or a flood throughout, and are rightly doubted.
        pytest.param("edge", 12, marks=pytest.mark.filterwarnings("ignore:The rain comes to")),
    ],
)
def test_start_and_wrsi(cases, group, least):
    compared = 0
    for case, rows in cases:
        # The port skips a dekad with no RefET; drycast runs it with no demand.
        if not case.group.startswith(group) or case.group == "edge_zero_et0":
            continue
        cubes, options = inputs(case, rows)
        result = drycast.wrsi(*cubes, **options).isel(season=0)
        assert result["start"].fillna(60) == case.sos, case.case
        if case.sos == 60:
            assert result["status"] == 1, case.case
        elif not cut_off(case):
            expected = 1 if case.wrsi_final == 1 and case.wilt_dekad else None
            expected = expected or 100 * case.sum_aet / case.sum_wr
            assert float(result["wrsi"]) == pytest.approx(expected, abs=0.01), case.case
        compared += not cut_off(case)
    assert compared >= least


@pytest.mark.slow
def test_totals_by_stage_and_the_state_in_mid_season(cases):
    finished = [(c, r) for c, r in cases if c.sos != 60 and not cut_off(c)]
    finished = [(c, r) for c, r in finished if c.group in ("base", "clim", "restart", "wilt_wrsi")]
    for case, rows in finished[::4]:
        cubes, options = inputs(case, rows)
        start = (case.sos - case.w0) % 36
        for seen in (case.lgp + 1, case.lgp // 2 + 1):
            if start + seen > 35:  # by then the next season is the one monitored
                continue
            now = drycast.outlook(*(cube[: 6 + start + seen] for cube in cubes), **options)
            row = rows.set_index("t").loc[start + seen - 1]
            assert now["wrsi_to_date"] == pytest.approx(100 * row.cum_aet / row.cum_wr, abs=0.01)
            if not case.wilt_dekad:
                assert now["soil_water_index"] == pytest.approx(row.swi, abs=0.501)
                assert now["progress"] == pytest.approx(row.progress, abs=0.501)
            if seen > case.lgp:
                for ours, theirs in (("aet", "aet"), ("requirement", "wr")):
                    expected = [getattr(case, f"{theirs}_{stage}") for stage in STAGES]
                    np.testing.assert_allclose(
                        now[f"{ours}_by_stage"], expected, atol=0.01, err_msg=str(case.case)
                    )
                found = [
                    now[x] for x in ("deficit", "surplus", "largest_deficit", "largest_surplus")
                ]
                expected = [
                    case.deficit_total,
                    case.surplus_total,
                    case.deficit_max,
                    case.surplus_max,
                ]
                np.testing.assert_allclose(found, expected, atol=0.01, err_msg=str(case.case))
