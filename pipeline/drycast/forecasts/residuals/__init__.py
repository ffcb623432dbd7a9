"""Residual ensembles (Hwang and Carbone 2009)."""

from .forecast import residual_forecast as residual_forecast
from .forecast import residual_hindcast as residual_hindcast
from .members import chosen_index as chosen_index
