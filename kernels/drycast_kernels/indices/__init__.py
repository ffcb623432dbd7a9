"""."""

from .anomalies import compare as compare
from .anomalies import compare_periods as compare_periods
from .deficit import crop_curve as crop_curve
from .deficit import daily_means as daily_means
from .deficit import running_deficit as running_deficit
from .deficit import season_deficits as season_deficits
from .distributions import GAMMA as GAMMA
from .distributions import LOGLOGISTIC as LOGLOGISTIC
from .distributions import PEARSON3 as PEARSON3
from .distributions import fit as fit
from .distributions import make_room as make_room
from .distributions import standardize as standardize
from .special import LANES as LANES
from .standardized import apply_periods as apply_periods
from .standardized import fit_periods as fit_periods
from .totals import MIN_YEARS as MIN_YEARS
from .totals import running_totals as running_totals
from .totals import screen as screen
from .totals import take as take
