"""Forecasts from the nearest years (Ravindranath et al. 2018)."""

from .forecast import AfterIssue as AfterIssue
from .predictor_names import Predictor as Predictor
from .predictors import last_months as last_months
