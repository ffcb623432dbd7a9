from .bulletin import Bulletin as Bulletin
from .netcdf import write_netcdf as write_netcdf
