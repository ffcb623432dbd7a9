"""Groups in NetCDF-4 and HDF5, and HDF5 arrays whose dimensions have no names."""

from pathlib import PurePosixPath

import xarray as xr

from drycast.errors import DrycastError

_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "longitude"), "time": ("time",)}
PLACING = {name for names in _AXES.values() for name in names}
_NAMELESS = "phony_dim"  # as the netCDF library calls them


def is_unplaced(data: xr.Dataset | xr.Variable) -> bool:
    return any(str(dim).startswith(_NAMELESS) for dim in data.dims)


def gathered(groups: dict[str, xr.Dataset], path: PurePosixPath, label: str) -> xr.Dataset:
    """A variable with its coordinates, which may lie in the groups above its own."""
    lineage = [groups[str(parent)] for parent in path.parents]
    variable = lineage[0].variables[path.name]
    if "units" not in variable.attrs and "Units" in variable.attrs:
        variable.attrs["units"] = variable.attrs["Units"]
    attrs = {key: value for group in reversed(lineage) for key, value in group.attrs.items()}
    if is_unplaced(variable):
        return _placed(variable, path.name, [*lineage, *groups.values()], label).assign_attrs(attrs)
    found: dict[object, xr.Variable] = {}
    for group in reversed(lineage):
        found |= {
            name: other
            for name, other in group.variables.items()
            if all(variable.sizes.get(dim, size) == size for dim, size in other.sizes.items())
        }
    coords = {name for group in lineage for name in group.coords}
    coords |= set(str(variable.attrs.get("coordinates", "")).split())
    return xr.Dataset(found, attrs=attrs).set_coords(coords & found.keys())


def _placed(variable: xr.Variable, name: str, groups: list[xr.Dataset], label: str) -> xr.Dataset:
    """Dimensions are named by an attribute, as NASA's are, or by the coordinates of their size."""
    axes: dict[str, xr.Variable] = {}
    for group in groups:
        for other, values in group.variables.items():
            axes = {a: values for a, names in _AXES.items() if str(other).lower() in names} | axes
    stated = str(variable.attrs.get("DimensionNames", "")).lower().replace(" ", "").split(",")
    dims = [next((a for a, names in _AXES.items() if x.lstrip("n") in names), x) for x in stated]
    if len(dims) != variable.ndim or not all(dims):
        dims = _by_size(variable.shape, axes)
    maps = [dim for dim in dims if dim in ("lat", "lon", "y", "x")]
    if len(maps) != 2 or len(set(dims)) < len(dims) or not {"lat", "lon"} <= axes.keys():
        raise DrycastError(
            f"{label} does not name the dimensions of {name}, and no arrays called lat and lon "
            "show which is which. Convert it to NetCDF or GeoTIFF with its coordinates."
        )
    coords = {
        axis: xr.Variable(maps if x.ndim == 2 else (axis,) * x.ndim, x.values, x.attrs)
        for axis, x in axes.items()
        if x.ndim != 1 or axis in dims
    }
    named = variable.copy(deep=False)
    named.dims = tuple(dims)
    return xr.Dataset({name: named}, coords)


def _by_size(shape: tuple[int, ...], axes: dict[str, xr.Variable]) -> list[str]:
    earlier = [
        "time" if size > 1 or len(shape) == 3 else f"n{n}" for n, size in enumerate(shape[:-2])
    ]
    if "lat" in axes and axes["lat"].shape == shape[-2:]:
        return [*earlier, "y", "x"]
    lengths = {axes[axis].size: axis for axis in ("lat", "lon") if axis in axes}
    if len(lengths) == 2 and set(shape[-2:]) == lengths.keys():
        return [*earlier, *(lengths[size] for size in shape[-2:])]
    if len(lengths) == 2 and set(shape[:2]) == lengths.keys() and len(shape) == 3:
        return [*(lengths[size] for size in shape[:2]), "time"]
    return []
