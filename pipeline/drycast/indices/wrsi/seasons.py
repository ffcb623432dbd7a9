"""The Water Requirement Satisfaction Index."""

import xarray as xr

from drycast.cube import apply_kernel, flag_label, label, labelled
from drycast.indices.wrsi.crop_maps import Lgp, Map, UsualStart
from drycast.indices.wrsi.cropping import Cropping, Model
from drycast_kernels.wrsi import Status, wrsi_seasons

LABELS = {
    "wrsi": label("end-of-season WRSI", "percent"),
    "start": label("start of season, as a dekad of the year"),
    "status": flag_label(Status, "state of the season"),
    "aet": label("actual evapotranspiration", "mm"),
    "requirement": label("crop water requirement", "mm"),
    "deficit": label("crop water deficit", "mm"),
    "surplus": label("water that the soil could not hold", "mm"),
    "lgp": label("length of the growing period, in dekads"),
    "usual_start": label("usual start, as a dekad of the year; none where it sets no limits"),
    "second_start": label("first dekad of the year of another season, half as large or more"),
    "whc": label("water holding capacity", "mm"),
    "filled_days": label("number of days in the dekad whose reference ET is climatology"),
    "filled_dekads": label("dekads of the crop and its spin-up whose reference ET was filled"),
}


def wrsi(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    whc: Map,
    lgp: Lgp,
    crop: str,
    window: tuple[int, int],
    seasons: tuple[int, int] | None = None,
    model: Model = "turner",
    usual_start: UsualStart | None = None,
    restart: bool = False,
    wilt_soil_water: float | None = None,
    wilt_wrsi: float | None = None,
    fill_refet: tuple[int, int] | None = None,
) -> xr.Dataset:
    """End-of-season WRSI, 100 x actual evapotranspiration / requirement, for each season.

    Args:
        precip, refet: Rain and reference ET, by dekad or finer. RefET is regridded to the rain,
            and may be a constant such as "5 mm/day".
        whc: The soil's water holding capacity in mm: a number or a map.
        lgp: The growing period in dekads: a number, a map or "auto".
        crop: A crop in the catalog.
        window: The first and last dekad of the year in which a season may start.
        seasons: The first and last season, by the year in which the window opens.
        model: "turner" follows Turner's thesis; "lis" reproduces NASA LIS's port of GeoWRSI.
        usual_start: A dekad of the year, a map, or "auto" for the first dekad of each cell's main
            rainy season. A start is then at most 2 early or 9 late.
        restart: Replant if WRSI falls to 30 in the first 40% of the growing period.
        wilt_soil_water: WRSI becomes 1 for good if soil water falls below this percentage.
        wilt_wrsi: WRSI keeps its value for good if it falls below this.
        fill_refet: The first and last year of a climatology that stands in wherever the rain has
            dates and RefET has no value: in its gaps, and before and after its record.

    Returns:
        `wrsi`, `start` (dekad of year), `aet`, `requirement`, `deficit` and `surplus` by season;
        `status`, which says why a season has no WRSI; and the `lgp`, `whc` and `usual_start` used.
        The last is NaN where it sets no limits, as in a cell with no rainy season in the window.
        "auto" adds `second_start`, where it passes over a season at least half as large.
        `fill_refet` adds `filled_days` by `dekad`, and each season's count of `filled_dekads`.
    """
    cropping = Cropping.of(locals())
    years = cropping.years(seasons)
    cropping = cropping.in_climate_of(years)
    result = apply_kernel(wrsi_seasons, *cropping.arguments(years))
    result["deficit"] = result["requirement"] - result["aet"]
    result.update(cropping.what_was_used(years, result["start"]))
    span = {"seasons": years[[0, -1]].tolist()}
    return labelled(result, LABELS, cropping.attrs | cropping.options.rules | span)
