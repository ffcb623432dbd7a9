"""Publishers' layouts. Each module knows one by its content, and makes it the ordinary table."""

from drycast.io.readers.tables.header import Table
from drycast.io.readers.tables.rows import Sheet

from .cdt import cdt_table
from .cpc import is_cpc as is_cpc
from .cpc import read_cpc as read_cpc
from .cpt import cpt_tables
from .cpt import cpt_terciles as cpt_terciles
from .cpt_fields import cpt_fields as cpt_fields
from .daymet import daymet_table
from .dssat import dssat_table
from .ghcn import ghcn_stations, ghcn_table
from .gsod import gsod_stations, gsod_table
from .indices import INDEX as INDEX
from .indices import index_table
from .indices import named_index as named_index
from .nclimdiv import nclimdiv_table
from .power import power_table

_READERS = (
    power_table,
    daymet_table,
    dssat_table,
    gsod_table,
    ghcn_table,
    cdt_table,
    nclimdiv_table,
    index_table,
)


def published_tables(sheet: Sheet) -> dict[str, Table]:
    """A sheet's table, if it is in a known layout. Only CPT has several, and names them."""
    if not sheet.rows:
        return {}
    tables = (read(sheet) for read in _READERS)
    return cpt_tables(sheet) or next(({"": table} for table in tables if table), {})


def published_list(sheet: Sheet) -> Table | None:
    """A list of stations in a known layout."""
    return (ghcn_stations(sheet) or gsod_stations(sheet)) if sheet.rows else None
