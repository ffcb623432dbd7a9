"""Residual ensembles (Hwang and Carbone 2009)."""

from .members import chosen_index as chosen_index
