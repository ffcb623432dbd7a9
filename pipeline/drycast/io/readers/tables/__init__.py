"""Station tables and climate indices: from text or a workbook to rows, a table, and series."""

from .cpc import is_cpc as is_cpc
from .cpc import read_cpc as read_cpc
from .header import Table as Table
from .header import check_widths as check_widths
from .header import find_table as find_table
from .rows import Sheet as Sheet
from .rows import read_text as read_text
from .rows import read_workbook as read_workbook
from .series import read_station_map as read_station_map
from .series import read_tables as read_tables
