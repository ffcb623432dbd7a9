"""From what a user names, be it paths or a catalog source, to data."""

from .cubes import open_map as open_map
from .cubes import read_cube as read_cube
from .cubes import read_map as read_map
from .cubes import with_station_list as with_station_list
from .paths import exists as exists
from .paths import file_stamps as file_stamps
from .paths import find_files as find_files
from .paths import named_files as named_files
from .seasons import read_by_season as read_by_season
from .shapes import Shapes as Shapes
from .shapes import read_shapes as read_shapes
from .shapes import read_zones as read_zones
from .sources import by_status as by_status
from .sources import data_source as data_source
from .sources import first_file_notes as first_file_notes
from .sources import first_look as first_look
from .sources import named_source as named_source
from .sources import open_source as open_source
from .sources import read_alone as read_alone
from .sources import read_group as read_group
from .sources import report_holes as report_holes
from .sources import some_dates as some_dates
from .sources import steps_held as steps_held
from .sources import within as within
from .terciles import open_terciles as open_terciles
from .terciles import read_terciles as read_terciles
