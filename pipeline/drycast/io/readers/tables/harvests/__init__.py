"""Tables with a value for each year and district: yields, and lists of bad years."""

from .amounts import yields_and_areas as yields_and_areas
from .bad_years import bad_year_entries as bad_year_entries
from .choice import Where as Where
from .choice import chosen_table as chosen_table
from .districts import NATIONAL as NATIONAL
from .districts import with_districts as with_districts
from .districts import without_totals as without_totals
from .entries import yield_entries as yield_entries
from .headings import bare_years as bare_years
from .years import HarvestYear as HarvestYear
from .years import seasons_of as seasons_of
