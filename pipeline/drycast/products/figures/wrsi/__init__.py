"""Figures of the WRSI forecasts."""

from .captions import day_name as day_name
from .season import LAYERS as LAYERS
from .season import season_layers as season_layers
