"""The crop water balance: past seasons, the season under way, and the hindcast with its skill."""

from .balance import SPIN_UP as SPIN_UP
from .by_date import outlooks_by_date as outlooks_by_date
from .climate import growing_period as growing_period
from .climate import main_season as main_season
from .clusters import start_clusters as start_clusters
from .date_skill import skill_by_date as skill_by_date
from .filling import count_filled as count_filled
from .filling import filled_totals as filled_totals
from .hindcast import hindcast_distributions as hindcast_distributions
from .hindcast import hindcast_seasons as hindcast_seasons
from .lanes import FIRST_FORECAST as FIRST_FORECAST
from .monitor import season_plume as season_plume
from .monitor import season_scenarios as season_scenarios
from .monitor import season_to_date as season_to_date
from .seasons import wrsi_seasons as wrsi_seasons
from .skill import DRY_BELOW as DRY_BELOW
from .skill import FAILURE_BELOW as FAILURE_BELOW
from .skill import MOST_NO_STARTS as MOST_NO_STARTS
from .skill import Skill as Skill
from .skill import hindcast_skill as hindcast_skill
from .start import MOST_EARLY as MOST_EARLY
from .start import MOST_LATE as MOST_LATE
from .start import Status as Status
