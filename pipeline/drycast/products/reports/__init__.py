"""What each command publishes, and how its finding is worded. Modules load on first use.

A command computes its results and hands them over, with the `Bulletin` to fill.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
