"""."""

from .ensemble import crps_of as crps_of
from .ensemble import ensemble_chances as ensemble_chances
from .ensemble import ensemble_crps as ensemble_crps
from .ensemble import ensemble_mean as ensemble_mean
from .ensemble import ensemble_quantiles as ensemble_quantiles
from .ensemble import gather as gather
from .ensemble import quantile_of as quantile_of
from .ensemble import weighted_mean as weighted_mean
from .neighbours import nearest_years as nearest_years
from .neighbours import rank_weights as rank_weights
from .persistence_hindcast import hindcast_seasons as hindcast_seasons
from .phases import FEWEST_YEARS as FEWEST_YEARS
from .residuals import LEAST_YEARS as LEAST_YEARS
from .residuals import residual_members as residual_members
from .subsets import LEAST_WEIGHT as LEAST_WEIGHT
from .subsets import best_subset as best_subset
from .subsets import subset_scores as subset_scores
from .terciles import tercile_weights as tercile_weights
