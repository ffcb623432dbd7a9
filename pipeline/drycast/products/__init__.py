"""Maps, plots, rasters, tables and the report. Nothing here makes a forecast or a score.

`drawing` has the basics, `figures` each method's maps and plots, `output` and `rasters` the files,
and `reports` what each command publishes. Only the figures are public.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
