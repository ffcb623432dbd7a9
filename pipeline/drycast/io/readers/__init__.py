"""From files to arrays."""

from .archives import forget_unpacked as forget_unpacked
from .files import dates_by_file as dates_by_file
from .files import read_files as read_files
from .files import share_days as share_days
from .kinds import TABLES as TABLES
from .kinds import damaged as damaged
from .kinds import data_files as data_files
from .kinds import is_data as is_data
from .kinds import sidecar as sidecar
from .parts import Part as Part
from .parts import describe as describe
from .parts import find_parts as find_parts
from .parts import on_disk as on_disk
from .reading import Reading as Reading
from .seasonal import outlines as outlines
from .seasonal import read_fields as read_fields
