"""A class for each command, whose fields are its flags and its keys in a job file.

`--help` loads a command's module, and must not wait for NumPy, xarray, Dask, Numba or Matplotlib.
The heavy layers load their names on first use, so a command imports a layer at the top and reaches
names through it when it runs:

    import drycast                          drycast.spi(...)
    from drycast import cube, io            cube.space.is_grid(...), io.store.open_store(...)
    from drycast.products import reports    reports.hindcast.publish(...)

What only annotations need is imported under `TYPE_CHECKING`. No function imports anything.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
