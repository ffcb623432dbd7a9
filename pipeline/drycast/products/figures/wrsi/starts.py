"""Maps of when the season starts, or usually does, and of how a start stands."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from drycast.catalog import Legend
from drycast.cube.space import is_grid
from drycast.forecasts.wrsi import is_awaiting, is_desert, is_overdue
from drycast.products.drawing import CLASSES, Boundaries, Overlay, draw_map
from drycast.products.figures.wrsi.captions import dekad_name, season_headings
from drycast_kernels.wrsi import Status

# None is blue or green, to any reader: those say early and wet.
_STATES = {
    Status.NO_START: ("no start", "#24102E"),
    Status.YET_TO_START: ("yet to start", "#CDBBA2"),
    Status.MASKED: ("masked", "#E4E4E4"),
}
OVERDUE = "overdue to start", "#8F2450"
_AWAITING = "start awaits confirmation", "#D17D75"
OFTEN_NO_START = "no start in over a third\nof seasons", "#736D4D"
STARTED = Legend(
    title="Start of season",
    breaks=(1,),
    colours=("#FFFBE3", "#BFE5D3"),
    labels=("started, and harvested", "started, and growing"),
)


def start_overlays(result: xr.Dataset, *, forecast: bool) -> list[Overlay]:
    """The places with no crop. Before the start, a `forecast` shows through where one is due."""
    status = result["status"]
    covers = [Overlay(name, status == state, colour) for state, (name, colour) in _STATES.items()]
    covers += [
        Overlay(OVERDUE[0], is_overdue(result), OVERDUE[1]),
        Overlay(_AWAITING[0], is_awaiting(result), _AWAITING[1]),
    ]
    covers = [covers[0], covers[2]] if forecast and "before_start" in result.attrs else covers
    return [*covers, Overlay(OFTEN_NO_START[0], is_desert(result), OFTEN_NO_START[1])]


def after_opening(dekad: xr.DataArray, window: list[int]) -> xr.DataArray:
    """Dekads of the year, counted from the window's first. Those just before it are negative."""
    before = (35 - (window[1] - window[0]) % 36) // 2
    return (dekad - window[0] + before) % 36 - before


def start_legend(after: xr.DataArray, opens: int) -> Legend:
    """A class for each dekad in which a start occurred, or for each month if they are many."""
    first, last = (int(x.fillna(0)) for x in (after.min(), after.max()))
    width = 1 if last - first < 15 else 3
    starts = range(first - (opens + first - 1) % width, max(last, first + width) + 1, width)
    names = [dekad_name((opens + t - 1) % 36 + 1) for t in starts]
    title = "Dekad" if width == 1 else "Month"
    named = is_grid(after) or after.attrs.get("units") == CLASSES
    return Legend(
        title=title if named else "Dekads after the window opens",
        breaks=tuple(starts[1:]),
        colours=in_order(len(starts)),
        labels=tuple(name if width == 1 else name.split()[1] for name in names),
    )


def in_order(count: int) -> tuple[str, ...]:
    """Colours for dates, from early to late."""
    return tuple(to_hex(x) for x in colormaps["viridis"](np.linspace(0, 1, count)))


def has_data(result: xr.Dataset) -> xr.DataArray:
    """Where it is known of some past season whether it started."""
    return result["no_start_share"].notnull()


def usual_start_map(result: xr.Dataset, *, boundaries: Boundaries = None) -> Figure:
    """The usual start that a monitor or a hindcast was given, or found."""
    window, found = result.attrs["window"], result.attrs["usual_start"] == "auto"
    after = after_opening(result["usual_start"], window).compute().assign_attrs(units=CLASSES)
    unlimited = "no rainy season begins in\nthe window: " * found + "no limits"
    return draw_map(
        after,
        legend=start_legend(after, window[0]),
        title="Usual start" + " of the main rainy season" * found,
        **season_headings(result),
        boundaries=boundaries,
        overlays=[Overlay(unlimited, after.isnull() & has_data(result), OFTEN_NO_START[1])],
    )
