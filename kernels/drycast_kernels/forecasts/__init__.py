"""The loops of the statistical forecasts, a module for each method."""

from .harvest import paired_spread as paired_spread
from .neighbours import nearest_years as nearest_years
from .neighbours import rank_weights as rank_weights
from .persistence import INDEX_CODES as INDEX_CODES
from .persistence import PDSI_MEMORY as PDSI_MEMORY
from .persistence import closed_form as closed_form
from .persistence import monte_carlo as monte_carlo
from .persistence import observed_correlation as observed_correlation
from .persistence_hindcast import persistence_seasons as persistence_seasons
from .phases import FEWEST_YEARS as FEWEST_YEARS
from .phases import phase_tests as phase_tests
from .phases import training_medians as training_medians
from .regression import predicted_shift as predicted_shift
from .regression import roots_of_totals as roots_of_totals
from .regression import standardised_rain as standardised_rain
from .regression import tilt_of_place as tilt_of_place
from .residuals import LEAST_YEARS as LEAST_YEARS
from .residuals import residual_members as residual_members
from .subsets import LEAST_WEIGHT as LEAST_WEIGHT
from .subsets import best_subset as best_subset
from .subsets import subset_scores as subset_scores
from .terciles import tercile_weights as tercile_weights
