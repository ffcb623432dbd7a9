"""xarray's own operations, for parts that are known to fit together.

xarray aligns whatever it is given and rebuilds the indexes, which takes longer than a kernel does
on a hundred cells. These give the same results without that. No other module reaches into
xarray's objects.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from xarray.indexes import PandasIndex

Data = TypeVar("Data", xr.DataArray, xr.Dataset)
Variables = Mapping[Any, xr.Variable]


class Coords(NamedTuple):
    variables: dict[Any, xr.Variable]
    indexes: dict[Any, xr.Index]


def shallow(values: xr.Variable) -> xr.Variable:
    """`values.copy(deep=False)`, which would examine the data again."""
    twin = object.__new__(type(values))
    twin._dims, twin._data = values._dims, values._data
    twin._attrs = dict(values._attrs) if values._attrs else None
    twin._encoding = dict(values._encoding) if values._encoding else None
    return twin


def coords_of(data: xr.DataArray | xr.Dataset, names: Iterable[Hashable] | None = None) -> Coords:
    """Some or all coordinates, whose attributes can be changed without harm to `data`."""
    held, names = _held(data), data.coords if names is None else names
    variables = {name: shallow(held[name]) for name in names}
    return Coords(variables, {name: x for name, x in indexes_of(data).items() if name in variables})


def indexes_of(data: xr.DataArray | xr.Dataset) -> Mapping[Hashable, xr.Index]:
    return data._indexes


def axis(dim: str, values: NDArray[Any], attrs: Mapping[Any, Any] | None = None) -> Coords:
    """The coordinate of a dimension, with its index. It takes over the numbers or dates given."""
    kind = pd.DatetimeIndex if values.dtype.kind == "M" else pd.Index
    index = PandasIndex(kind(values, name=dim, copy=False), dim, values.dtype, fastpath=True)
    variables = index.create_variables()
    variables[dim].attrs = attrs or {}
    return Coords(dict(variables), {dim: index})


def plain(**variables: xr.Variable) -> Coords:
    """Coordinates that need no index."""
    return Coords(variables, {})


def variable(data: xr.DataArray | xr.Dataset, name: Hashable) -> xr.Variable:
    """`data[name].variable`."""
    held = _held(data)
    return held[name] if name in held else data[name].variable


def values_of(data: xr.DataArray | xr.Dataset, name: Hashable) -> NDArray[Any]:
    index = indexes_of(data).get(name)
    if type(index) is PandasIndex and index.coord_dtype == index.index.dtype:
        return np.asarray(index.index.values)
    return variable(data, name).values


def is_lazy(values: xr.Variable) -> bool:
    """Whether `values` has `chunks`, which xarray is slow to tell."""
    return isinstance(values._data, da.Array)


def _held(data: xr.DataArray | xr.Dataset) -> Variables:
    return data._variables if isinstance(data, xr.Dataset) else data._coords


def array(values: xr.Variable, coords: Coords, name: Hashable = None) -> xr.DataArray:
    return xr.DataArray(values, coords.variables, name=name, indexes=coords.indexes, fastpath=True)


def dataset(values: Variables, coords: Coords) -> xr.Dataset:
    """Each variable follows its coordinates, as in a Dataset made of DataArrays."""
    variables: dict[Any, xr.Variable] = {}
    for name, own in values.items():
        dims = set(own.dims)
        variables |= {key: x for key, x in coords.variables.items() if dims.issuperset(x.dims)}
        variables[name] = own
    return xr.Dataset._construct_direct(
        variables | coords.variables, set(coords.variables), indexes=coords.indexes
    )


def data_vars(data: xr.Dataset) -> dict[Any, xr.Variable]:
    """The variables that are no coordinates. They are those of `data`, not copies."""
    return {name: x for name, x in data._variables.items() if name not in data._coord_names}


def copy(data: xr.DataArray, values: Any = None) -> xr.DataArray:
    """A shallow copy, with other `values` of the same shape if they are given."""
    own = shallow(data.variable) if values is None else data.variable.copy(deep=False, data=values)
    return array(own, coords_of(data), data.name)


def assign_coords(data: Data, *new: Coords) -> Data:
    """A shallow copy with these coordinates. As in xarray, a new axis goes last."""
    indexes = {name: x for part in new for name, x in part.indexes.items()}
    given = {name: x for part in new for name, x in part.variables.items()}
    held = _held(data).items()
    variables = {name: shallow(x) for name, x in held if name not in indexes} | given
    indexes = {name: x for name, x in indexes_of(data).items() if name not in given} | indexes
    if isinstance(data, xr.DataArray):
        return array(shallow(data.variable), Coords(variables, indexes), data.name)
    names, attrs, encoding = data._coord_names | set(given), dict(data.attrs), dict(data.encoding)
    sizes = None if any(x.ndim for x in given.values()) else dict(data._dims)
    return xr.Dataset._construct_direct(variables, names, sizes, attrs, indexes, encoding)


def transpose(data: xr.Dataset, *first: str) -> xr.Dataset:
    """`data` with those of the dimensions `first` that it has before all others."""
    for values in data.variables.values():
        leading = tuple(dim for dim in first if dim in values.dims)
        if values.dims[: len(leading)] != leading:
            return data.transpose(*first, ..., missing_dims="ignore")
    return data
