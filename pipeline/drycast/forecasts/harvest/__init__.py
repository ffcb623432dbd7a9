"""From an indicator of the season to the harvest, with its range, by district and in total."""

from .forecast import harvest_forecast as harvest_forecast
from .forecast import harvest_hindcast as harvest_hindcast
from .record import FEWEST_YEARS as FEWEST_YEARS
from .record import below_trend as below_trend
from .record import by_season as by_season
from .record import check_years as check_years
from .record import matched as matched
from .record import require_shared as require_shared
from .season import Basis as Basis
