"""The scenario plume of one place."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from drycast import catalog
from drycast.products.drawing import FAINT, INK, new_figure, one_place, tidy, value_texts
from drycast.products.figures.wrsi.captions import COLOURS, NAMES, dekad_name, season_headings


def plume_plot(result: xr.Dataset) -> Figure:
    """WRSI through the season at one place, from the result of `drycast.plume`."""
    result = one_place(result)
    unproven = "this forecast has no demonstrated skill" * (result.attrs.get("skilful") == 0)
    look = season_headings(result, unproven)
    figure = new_figure("How the season could end", **look, size=(8.5, 4))
    axes = tidy(figure.subplots(), "Dekad", "WRSI to date (%)")
    if np.isnan(result["observed"]):
        said = "There is no start of season here, or the data to find it are missing."
        axes.text(0.5, 0.5, said, ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return figure

    ages, seen = result["age"].values, int(result["observed"])
    paths = result["scenario_wrsi"].transpose("scenario", "age").values
    ran = ~np.isnan(paths[:, 0])
    weights = np.maximum(result["weights"].values[ran], 1e-9)
    for number, (path, weight) in enumerate(zip(paths[ran], weights, strict=True)):
        name = None if number else f"{ran.sum()} scenario years"
        ink = 0.12 + 0.28 * weight / weights.max()
        axes.plot(ages, path, color=COLOURS["outlook"], alpha=ink, linewidth=0.8, label=name)
    for approach, name in NAMES.items():
        if len(path := result[approach].dropna("age")):
            said = f"{name}: {_last(path)}"
            axes.plot(path["age"], path, color=COLOURS[approach], linewidth=2.4, label=said)
    actual = result["actual"].dropna("age")
    if len(actual) > seen:
        said = f"What happened: {_last(actual)}"
        axes.plot(actual["age"], actual, "--", color=INK, linewidth=1.6, label=said)

    last = max(seen, len(actual), len(result["outlook"].dropna("age")))
    ticks = ages[: last : 1 + last // 16]
    if seen:
        so_far = ages[:seen], result["actual"][:seen]
        axes.plot(*so_far, "o-", color=INK, linewidth=2.4, label="Observed")
        axes.axvline(seen, color=FAINT, linewidth=0.8, linestyle=":")
        names = [dekad_name((int(result["start"]) + age - 2) % 36 + 1) for age in ticks]
        axes.set_xticks(ticks, [name.replace(" ", "\n") for name in names])
    else:
        axes.set_xticks(ticks)
        axes.set_xlabel("Dekads since each scenario's own start; one with no start stays at 0")
    axes.set_ylim(min(axes.get_ylim()[0], 45), 102)
    axes.legend(frameon=False, fontsize=8.5, loc="best")
    return figure


def _last(path: xr.DataArray) -> str:
    return value_texts(path.values[-1:], catalog.legend("wrsi"))[0]
