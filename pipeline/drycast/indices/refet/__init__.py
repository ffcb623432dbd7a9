"""Reference evapotranspiration, by three methods."""

from .weather import temperature_pair as temperature_pair
