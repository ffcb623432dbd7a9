"""What drycast knows by name: crops, regions, legends and sources, read from YAML."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
