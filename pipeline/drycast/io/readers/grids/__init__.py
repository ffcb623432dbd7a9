"""Gridded files: a reader for each format, and many files as one record."""

from .grib_runs import runs_in_grib as runs_in_grib
from .netcdf import as_stored as as_stored
from .netcdf import pick_variable as pick_variable
from .record import dates_of_parts as dates_of_parts
from .record import parts_share_days as parts_share_days
from .record import read_grids as read_grids
from .record import read_layer as read_layer
from .record import year_blocks as year_blocks
