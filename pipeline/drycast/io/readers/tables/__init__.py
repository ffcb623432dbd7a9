"""Station tables and climate indices: from text, a workbook or Parquet to rows, then series."""

from . import harvests as harvests
from .header import Table as Table
from .header import check_widths as check_widths
from .header import find_table as find_table
from .layouts import dates_down as dates_down
from .places import located as located
from .places import read_list as read_list
from .places import read_station_map as read_station_map
from .publishers import cpt_fields as cpt_fields
from .publishers import cpt_terciles as cpt_terciles
from .publishers import is_cpc as is_cpc
from .publishers import read_cpc as read_cpc
from .rows import Row as Row
from .rows import Sheet as Sheet
from .rows import read_sheets as read_sheets
from .seasons import as_months as as_months
from .series import is_station_list as is_station_list
from .series import read_tables as read_tables
