"""Drought indices, and the steps of the SPI that the persistence forecast repeats."""

from .anomalies import compare_periods as compare_periods
from .anomalies import compare_totals as compare_totals
from .deficit import crop_curve as crop_curve
from .deficit import daily_means as daily_means
from .deficit import running_deficit as running_deficit
from .deficit import season_deficits as season_deficits
from .distributions import FAMILIES as FAMILIES
from .distributions import LIMIT as LIMIT
from .distributions import fit_totals as fit_totals
from .distributions import make_room as make_room
from .distributions import standardize as standardize
from .special import LANES as LANES
from .standardized import apply_periods as apply_periods
from .standardized import fit_periods as fit_periods
from .totals import MIN_YEARS as MIN_YEARS
from .totals import read_period as read_period
from .totals import running_totals as running_totals
from .totals import screen as screen
