"""The persistence baseline (Lyon et al. 2012)."""

from .forecast import persistence_forecast as persistence_forecast
from .forecast import persistence_hindcast as persistence_hindcast
from .memory import persistence_correlation as persistence_correlation
