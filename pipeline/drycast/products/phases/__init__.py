"""Figures and tables of phase forecasts."""

from .tables import finding as finding
