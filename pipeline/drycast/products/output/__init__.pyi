from .bulletin import Bulletin as Bulletin
from .interactive import MapLayer as MapLayer
from .interactive import interactive_map as interactive_map
from .interactive import near as near
from .interactive import outlines as outlines
from .interactive import packed as packed
from .interactive import plotting_library as plotting_library
from .netcdf import write_netcdf as write_netcdf
