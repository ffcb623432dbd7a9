"""Classes, colours, digits and letters."""

import io
import warnings
from itertools import combinations

import numpy as np
import pytest
import xarray as xr

import drycast
from colour_vision import distance
from drycast import catalog
from drycast.products import draw_map
from drycast.products.drawing import NO_DATA, class_labels, classify, fonts, reason_overlays
from drycast_kernels.wrsi import DRY_BELOW, FAILURE_BELOW

NO_SKILL = "#9A9A9A"
APART = 10  # about four times the least difference that can be seen


def stations(values, names=None):
    names = names or [f"s{n}" for n in range(len(values))]
    return xr.DataArray(np.array(values, "f4"), {"station": names}, "station")


def label(name, value):
    legend = catalog.legend(name)
    return class_labels(legend)[classify(stations([value]), legend)[0]]


@pytest.mark.parametrize(
    ("legend", "value", "expected"),
    [
        ("wrsi", FAILURE_BELOW - 0.5, "< 50 failure"),
        ("wrsi-usgs", FAILURE_BELOW - 0.01, "< 50 failure"),
        ("wrsi", FAILURE_BELOW, "50 to 60 poor"),
        ("wrsi", 99.9999, "100 very good"),
        ("percent-of-normal", DRY_BELOW - 0.4, "70 to 90"),
        ("percent-of-normal", DRY_BELOW, "90 to 110"),
        ("soil-water", 9.6, "< 10 wilting"),
        ("spi", -1, "\u22121.5 to \u22121 moderately dry"),
        ("spi", 1, "1 to 1.5 moderately wet"),
        ("likeliest-tercile", -40, "below normal, 40 to 50"),
        ("likeliest-tercile", 40, "above normal, 40 to 50"),
        ("drought-monitor", -2, "≤ \u22122 D4 exceptional"),
    ],
)
def test_a_class_holds_what_the_text_counts_in_it(legend, value, expected):
    assert label(legend, value) == expected


def test_a_users_own_rounding_and_colours_are_kept(tmp_path):
    usgs = list(catalog.legend("wrsi-usgs").colours)
    (tmp_path / "mine.yml").write_text(f"legends:\n  wrsi: {{rounded: true, colours: {usgs}}}")
    with drycast.use_catalog(tmp_path / "mine.yml"):
        assert label("wrsi", 49.5) == "50 to 60 poor"
        assert catalog.legend("wrsi").colours[0] == "#FF6118"


@pytest.mark.parametrize("name", sorted(catalog.built_in("legends").keys() - {"wrsi-usgs"}))
def test_every_reader_can_tell_every_class_from_the_others_and_from_the_greys(name):
    pairs = combinations([*catalog.legend(name).colours, NO_DATA, NO_SKILL], 2)
    assert [pair for pair in pairs if distance(*pair) < APART] == []


def test_the_simulation_finds_the_fault_in_red_and_green():
    failure, *_, good, _ = catalog.legend("wrsi-usgs").colours
    assert distance(failure, good) < APART
    failure, *_, good, _ = catalog.legend("wrsi").colours
    assert distance(failure, good) > 5 * APART


@pytest.mark.parametrize("name", ["spi", "drought-monitor", "palmer", "percentile"])
def test_the_reasons_for_no_value_do_not_pass_for_a_class(name):
    flags = {"flag_values": [0, 1, 2, 3, 4], "flag_meanings": "ok a b c d"}
    reasons = [x.colour for x in reason_overlays(stations([0]).assign_attrs(flags))]
    pairs = combinations([*reasons, *catalog.legend(name).colours, NO_DATA, NO_SKILL], 2)
    assert [pair for pair in pairs if distance(*pair) < APART] == []


@pytest.mark.parametrize(
    ("legend", "values", "expected"),
    [
        ("wrsi", [73.26, 49.6, 49.96, 50.2, 100], ["73", "49.6", "49.96", "50", "100"]),
        ("spi", [-0.9996, -0.0004, 1.2345], ["-0.9996", "0.00", "1.23"]),
        ("season-rain", [1234.5678, 0.00012, np.nan], ["1235", "0", "no data"]),
        ("persistence-months", [3, 10], ["3", "10"]),
    ],
)
def test_the_number_on_a_bar_is_short_and_lies_in_the_bars_class(legend, values, expected):
    bars = draw_map(stations(values), legend=legend).axes[0]
    assert [text.get_text() for text in bars.texts] == expected


def drawn(names, title):
    figure = draw_map(stations([40, 90], names), legend="wrsi", title=title)
    with warnings.catch_warnings(record=True, action="always") as notes:
        figure.savefig(io.BytesIO())
        figure.savefig(io.BytesIO(), bbox_inches="tight")
    return figure, [str(note.message) for note in notes]


def test_letters_that_another_font_has_are_drawn_with_it(caplog):
    letter = "\N{HIRAGANA LETTER NO}"  # in the STIX fonts, which come with Matplotlib
    figure, notes = drawn([letter, "b"], letter)
    assert (notes, caplog.messages) == ([], [])
    assert len(figure.axes[0].get_yticklabels()[0].get_fontfamily()) == 2


def test_letters_that_no_font_has_get_one_note(monkeypatch):
    monkeypatch.setattr(fonts, "_fonts_for", lambda letters: ([], not letters))
    assert drawn(["መቐለ", "नागपुर"], "河南")[1] == [fonts.NO_FONT]
