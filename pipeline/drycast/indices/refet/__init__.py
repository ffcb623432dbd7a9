"""Reference evapotranspiration, by three methods."""

from .hargreaves import hargreaves as hargreaves
from .inputs import temperature_pair as temperature_pair
from .penman import penman_monteith as penman_monteith
from .thornthwaite import thornthwaite as thornthwaite
