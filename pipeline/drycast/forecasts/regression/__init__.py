"""A season's rainfall terciles from regression weights, with their hindcast."""

from .forecast import regression_forecast as regression_forecast
