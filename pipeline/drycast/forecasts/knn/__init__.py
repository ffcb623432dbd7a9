"""Forecasts from the nearest years (Ravindranath et al. 2018)."""

from .forecast import AfterIssue as AfterIssue
from .forecast import knn_forecast as knn_forecast
from .predictor_names import Predictor as Predictor
from .predictors import last_months as last_months
from .predictors import seasonal_predictors as seasonal_predictors
from .search import search_predictors as search_predictors
from .teleconnections import rank_correlation as rank_correlation
