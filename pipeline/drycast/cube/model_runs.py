"""The door for the hindcasts and forecasts of seasonal models.

Runs are float32 ensemble means over `start`, `lead` and any places. `start` is the first of the
month in which a run starts, and `lead` the whole months from then to the first month of the period:
0 is the start's month. `attrs["months"]` is the period's length. `attrs["quantity"]` is "precip",
in mm for the period and negative only if they are anomalies, or "other". Runs that began after the
10th have the coordinate `available`, the first day on which each was out.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.conventions import LENGTH, Timing, Told, has_starts, timing, with_bounds
from drycast.cube.door import PROVENANCE, as_map, known_quantity
from drycast.cube.plausibility import READ_AS
from drycast.cube.space import as_slice, place_dims
from drycast.cube.time import Numbers, first_day
from drycast.cube.units import conversion, parse_depth, require_clear_scale
from drycast.errors import AmbiguousVariable, DrycastError, MissingUnits, first_few

DAYS_TO_ISSUE = 10  # NMME's runs are out by the 9th of their month, and Copernicus's by the 10th
_LONGEST_LEAD = 24
_MEMBERS = ("m", "member", "members", "number", "realization", "ensemble", "ens", "ensmem")
_MODELS = ("model", "models", "source_id", "system", "origin", "centre")
_RAIN = re.compile(r"rain|precip|prcp|\b(prec|pr|prate|tprate|tpara|tp)\b", re.IGNORECASE)
_IN_HISTORY = re.compile(r"Models NMME (\S+)|\bC3S (\S+ \S+)")
_LAYER = "layer"
_COORDS = {"s", "ti", "tf", "lat", "lon", "latitude", "longitude", "valid_time", "reftime"}
_COORDS |= {"initial_time", "forecast_reference_time", "indexing_time"}


def is_runs(data: object) -> bool:
    """Whether these are a model's runs, from `as_runs` or as their publisher lays them out."""
    if isinstance(data, Mapping):
        held = with_coords(data) if isinstance(data, xr.Dataset) else data
        return any(map(is_runs, held.values()))
    if not isinstance(data, xr.DataArray) or {"step", "quantity"} <= data.attrs.keys():  # a cube
        return False
    return has_starts(data)


def as_runs(
    data: xr.DataArray | xr.Dataset | Mapping[str, Any],
    *,
    told: Told | None = None,
    label: str | None = None,
) -> dict[str, xr.DataArray]:
    """The runs of each model, by name. A lazy array stays lazy."""
    if isinstance(data, xr.Dataset):
        data = _only_variable(with_coords(data), label or "The model")
    if isinstance(data, Mapping):
        found = {str(name): as_runs(x, told=told, label=str(name)) for name, x in data.items()}
        return {
            name if len(own) == 1 else f"{name} {model}": runs
            for name, own in found.items()
            for model, runs in own.items()
        }
    label = label or str(data.attrs.get("source") or "The model")
    return {
        str(series.name): series
        for name, one in _by_model(data).items()
        for series in _by_index(_runs(one, told or Told(), name, label))
    }


def _by_index(runs: xr.DataArray) -> list[xr.DataArray]:
    """CPT keeps a model's indices as it does stations, but without their coordinates."""
    if "station" not in runs.dims:
        return [runs]
    if runs.sizes["station"] == 1:
        return [runs.squeeze("station", drop=True)]
    if "lat" in runs.coords or runs.attrs["quantity"] == "precip":
        return [runs]
    names = {x: f"{runs.attrs.get('model', '')} {x}".strip() for x in runs["station"].values}
    return [
        runs.sel(station=x, drop=True).rename(name).assign_attrs(model=name)
        for x, name in names.items()
    ]


def _only_variable(data: xr.Dataset, label: str) -> xr.DataArray:
    names = [name for name, x in data.items() if x.dtype.kind in "fiu" and is_runs(x)]
    names = [name for name in names if not str(name).endswith(("_bnds", "_bounds"))]
    if len(names) != 1:
        raise AmbiguousVariable(
            f"{label} holds the variables {first_few(data, 20)}. Choose one that has its runs."
        )
    return with_context(data[names[0]], data)


def with_coords(file: xr.Dataset) -> xr.Dataset:
    """A file in which dates and places that were saved as variables are coordinates."""
    return file.set_coords([name for name in file if str(name).lower() in _COORDS])


def with_context(variable: xr.DataArray, file: xr.Dataset) -> xr.DataArray:
    """A variable with what only its file says: the bounds of its periods, and whose it is."""
    centre = " ".join(str(file.attrs[x]) for x in ("GRIB_centre", "system") if x in file.attrs)
    system = variable.attrs.get("GRIB_system", "")
    said = file.attrs.get("model") or file.attrs.get("source_id") or f"{centre} {system}".strip()
    named = {"model": str(said)} if said and "model" not in variable.attrs else {}
    return with_bounds(variable, file).assign_attrs(named)


def _by_model(data: xr.DataArray) -> dict[str, xr.DataArray]:
    """The name is "" where the data do not say whose they are."""
    for name in (x for x in data.coords.keys() | data.dims if str(x).lower() in _MODELS):
        if data[name].ndim == 1:
            (dim,) = data[name].dims
            names = [_text(x, name) for x in data[name].values]
            return {
                f"{outer} {inner if inner != _stated_model(data) else ''}".strip(): one
                for at, outer in enumerate(names)
                for inner, one in _by_model(data.isel({dim: at}, drop=True)).items()
            }
    return {_stated_model(data): data}


def _text(value: Any, dim: object) -> str:
    if isinstance(value, bytes | str):
        return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
    return f"{dim} {value:g}"


def _stated_model(data: xr.DataArray) -> str:
    if "model" in data.coords and not data["model"].ndim:
        return _text(data["model"].item(), "model")
    named = set(map("".join, _IN_HISTORY.findall(str(data.attrs.get("history", "")))))
    return str(data.attrs.get("model") or " + ".join(sorted(named)))


def _runs(data: xr.DataArray, told: Told, model: str, label: str) -> xr.DataArray:
    if not data.size:
        raise DrycastError(f"{label} holds no runs. Check the file and the period selected.")
    when = timing(data, told, label)
    members = [dim for dim in data.dims if str(dim).lower() in _MEMBERS]
    values = at_places(data, [*when.lead.dims, *members], label)
    values = values.mean(members) if members else values
    runs = _by_start_and_lead(values, when, label)
    if "available" in data.coords and data["available"].dims == ("start",):  # as it gave them
        runs = runs.assign_coords(available=data["available"].reindex(start=runs["start"]))
    units = str(data.attrs.get("units") or "").strip()
    rain = _is_rain(data, units, label)
    if rain:
        first = runs["start"].values.astype("datetime64[M]").view("i8")[:, None] + runs["lead"].data
        factor = to_totals(units, first, when.length, label)
        runs = runs * xr.Variable(("start", "lead"), factor)
    kept = {key: data.attrs[key] for key in (*PROVENANCE, "long_name") if key in data.attrs}
    runs.attrs = kept | {"units": "mm" if rain else units or "1", "months": when.length}
    runs.attrs |= {"quantity": "precip" if rain else "other"} | ({"model": model} if model else {})
    runs.encoding = {READ_AS: data.encoding.get(READ_AS, units or "1")}
    return runs.rename(model or str(data.name or "model"))


def at_places(data: xr.DataArray, along: list[Any], label: str) -> xr.DataArray:
    """Clean values on standard places. The dimensions `along` come first, without coordinates."""
    spent = [name for name, x in data.coords.items() if set(x.dims) & set(along) or not x.ndim]
    spent = [name for name in spent if name not in ("lat", "lon", "spatial_ref")]
    # Under their own names, or with a length of one, the door would take them for others.
    aliases = {dim: f"{_LAYER}{n}" for n, dim in enumerate(along)}
    clean = as_map(data.drop_vars(spent).rename(aliases), label)
    clean = clean.expand_dims([x for x in aliases.values() if x not in clean.dims])
    if extra := [str(x) for x in clean.dims if x not in (*aliases.values(), *place_dims(clean))]:
        raise DrycastError(
            f"{label} also varies by {', '.join(extra)}. Select one; or name that dimension "
            "member if it counts one model's members, or model if it counts models."
        )
    return clean.transpose(*aliases.values(), ...).rename({x: dim for dim, x in aliases.items()})


def _by_start_and_lead(values: xr.DataArray, when: Timing, label: str) -> xr.DataArray:
    """Layers with the same start and lead are members of one ensemble, or blank."""
    start, lead, begun = (x.values.ravel() for x in when[:3])
    kept = np.flatnonzero((lead >= 0) & (lead <= _LONGEST_LEAD))
    if not len(kept):
        raise DrycastError(
            f"The runs of {label} are dated after the months that they are for, or over "
            f"{_LONGEST_LEAD} months before. Correct their starts."
        )
    (starts, row), (leads, column) = (
        np.unique(x[kept], return_inverse=True) for x in (start, lead)
    )
    layers = _in_cells(kept, row * len(leads) + column, len(starts) * len(leads))
    places = place_dims(values)
    shape = [values.sizes[dim] for dim in places]
    flat = values.data.reshape(-1, *shape)[as_slice(layers.clip(0).ravel())]
    dims = ("start", "lead", _LAYER)
    laid = xr.DataArray(flat.reshape(len(starts), len(leads), -1, *shape), dims=(*dims, *places))
    if (layers < 0).any():
        laid = laid.where(xr.Variable(dims, layers.reshape(laid.shape[:3]) >= 0))
    runs = laid.mean(_LAYER) if layers.shape[1] > 1 else laid.squeeze(_LAYER)

    days = first_day(starts, "month")
    about = {"long_name": "months from the start to the period", LENGTH: when.length}
    coords = {"start": days.astype("datetime64[ns]"), "lead": ("lead", leads, about)}
    out = days.view(np.int64) + DAYS_TO_ISSUE
    np.maximum.at(out, row, begun[kept] + 1)
    if (out > days.view(np.int64) + DAYS_TO_ISSUE).any():
        coords["available"] = ("start", out.astype("datetime64[D]").astype("datetime64[ns]"))
    return runs.assign_coords(values.coords).assign_coords(coords)


def _in_cells(layers: Numbers, cells: Numbers, count: int) -> Numbers:
    """A row of layers for each cell, padded with -1."""
    order = np.argsort(cells, kind="stable")
    turn = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
    table = np.full((count, turn.max() + 1), -1)
    table[cells[order], turn] = layers[order]
    return table


def _is_rain(data: xr.DataArray, units: str, label: str) -> bool:
    if data.attrs.get("quantity") == "other":
        return False
    said = " ".join(str(data.attrs.get(key, "")) for key in ("long_name", "standard_name"))
    named = bool(_RAIN.search(f"{data.name} {said}".replace("_", " ")))
    if named and not units:
        raise MissingUnits(
            f"{label} has no units. Give them, such as mm/day: with --units on the command line, "
            "or in Python with open_model(units=...) or data.attrs['units']."
        )
    require_clear_scale(units, label)
    depth = parse_depth(units)
    # Metres are more often a height, and metres a second a wind.
    return depth is not None and (named or (depth.mm < 1000 and known_quantity(data) == "precip"))


def to_totals(units: str, first: Numbers, months: int, label: str) -> Any:
    """What turns values in `units` into mm, for periods of so many `months` from each `first`."""
    days = (first_day(first + months, "month") - first_day(first, "month")).astype(np.int64)
    depth = parse_depth(units)
    if depth and depth.per in ("pentad", "dekad", "month"):
        steps = {"pentad": 6, "dekad": 3, "month": 1}[depth.per] * months
        return np.full(days.shape, depth.mm * steps, np.float32)
    factor, _ = conversion(units, "precip", "month", days.ravel(), label)
    return factor.reshape(days.shape).astype(np.float32)
