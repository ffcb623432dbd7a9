"""What drycast knows by name: crops, regions, legends and sources, read from YAML."""

from .countries import Country as Country
from .countries import Season as Season
from .countries import country as country
from .countries import is_country as is_country
from .entries import BoundingBox as BoundingBox
from .entries import Crop as Crop
from .entries import Legend as Legend
from .entries import Many as Many
from .entries import Window as Window
from .entries import Years as Years
from .lookup import BUILT_IN as BUILT_IN
from .lookup import SECTIONS as SECTIONS
from .lookup import built_in as built_in
from .lookup import crop as crop
from .lookup import entries as entries
from .lookup import legend as legend
from .lookup import region as region
from .lookup import source as source
from .lookup import use_catalog as use_catalog
from .ranges import month_named as month_named
from .ranges import months_named as months_named
from .sources import Format as Format
from .sources import Source as Source
from .yaml_file import explain as explain
from .yaml_file import read_yaml as read_yaml
