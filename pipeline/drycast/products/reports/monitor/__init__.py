"""What `drycast monitor` publishes."""

from .files import layers as layers
from .files import notable_place as notable_place
from .files import plumes as plumes
from .report import publish as publish
from .report import require_data as require_data
