import numpy as np
import pytest

import drycast
from command_files import POTATO
from drycast import apply_spi, daily_deficit, fit_spi
from drycast.products import daily_deficit_plot, index_map, index_plot
from rain import monthly


def words(figure):
    keys = [text for axes in figure.axes if axes.get_legend() for text in axes.get_legend().texts]
    return " | ".join(text.get_text() for text in (*figure.texts, *keys))


def test_figures_say_what_they_show():
    rain = monthly(2, 2)
    rain[6::12, 0, 0], rain[:, 1, 1] = 0, np.nan
    result = apply_spi(rain, fit_spi(rain, scale=[1, 3])).assign_attrs(place="Here", note="Credit")
    july = words(index_map(result, scale=1, date="2002-07-15"))
    assert all(x in july for x in ("SPI-1, July 2002", "Here", "Credit", "dry season", "no data"))
    assert "dry season" not in words(index_map(result, scale=3, date="2002-07"))
    assert "mean over the cells" in words(index_plot(result["spi"], scale=3))
    with pytest.raises(drycast.DrycastError, match="Choose one with scale="):
        index_map(result)


def test_masked_cells_are_drawn_apart_from_missing_and_zero(hindcast_folder):
    result = drycast.open_store(hindcast_folder / "hindcast.zarr").compute()
    assert result["skill_status"][0, :2].values.tolist() == [3, 1]
    image = drycast.products.bias_maps(result).axes[0].images[0]
    missing, masked = image.to_rgba(image.get_array())[0, :2].tolist()
    assert len({tuple(missing), tuple(masked), (1, 1, 1, 1)}) == 3


def test_the_daily_plot_draws_a_day_wide_bar_for_each_days_rain(deficit_files):
    rain = drycast.open_cube(deficit_files / "rain.nc")
    daily = daily_deficit(rain, "5 mm/day", season=2000, **POTATO)
    bars = daily_deficit_plot(daily.isel(lat=1, lon=1)).axes[1].containers[0]
    np.testing.assert_allclose([bar.get_width() for bar in bars], 1)
    np.testing.assert_allclose([bar.get_height() for bar in bars], daily["rain"][:, 1, 1])
    with pytest.raises(drycast.DrycastError, match="one place"):
        daily_deficit_plot(daily)


@pytest.mark.slow
def test_of_too_many_stations_the_worst_are_shown():
    rain = monthly(70)
    rain[-3:, 65:] = np.arange(5, 0, -1) / 5
    rain[-1, 0] = np.nan
    result = drycast.percent_of_median(rain, scale=3)
    driest = result["percent_of_median"][-1].to_series().sort_values().index.tolist()
    assert set(driest[:5]) == {"s65", "s66", "s67", "s68", "s69"}
    bars, series = index_map(result), index_plot(result)
    assert [x.get_text() for x in bars.axes[0].get_yticklabels()] == driest[:60]
    assert "the worst 60 of 70 stations, 10 left out" in " ".join(words(bars).split())
    assert [axes.get_title("left") for axes in series.axes] == driest[:8]
    assert "62 left out" in " ".join(words(series).split())


def test_the_worst_chance_is_the_highest_and_no_start_is_worse():
    chance = monthly(70)[0].copy(data=np.arange(70.0))
    failed = [("no start", chance == 3, "#FFA6CE")]
    bars = drycast.products.draw_map(chance, legend="chance", overlays=failed).axes[0]
    assert [x.get_text() for x in bars.get_yticklabels()[:3]] == ["s3", "s69", "s68"]
