"""Station tables and climate indices: from text, a workbook or Parquet to rows, then series."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
