"""Weights from a regression of the coming rain on climate indices, fields and seasonal models."""

from .predictors import months_needed as months_needed
from .regression import Regression as Regression
from .regression import by_regression as by_regression
from .table import Predictors as Predictors
from .table import named_predictors as named_predictors
