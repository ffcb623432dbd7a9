"""Files and stores at s3://, gs:// and http(s):// addresses, which the readers take as paths."""

from .address import Location as Location
from .address import Remote as Remote
from .address import is_address as is_address
from .address import locate as locate
from .copies import copied as copied
from .ranges import RangeFile as RangeFile
from .ranges import reading_ranges as reading_ranges
from .servers import Forbidden as Forbidden
from .zarr_store import RemoteStore as RemoteStore
from .zarr_store import zarr_stamp as zarr_stamp
