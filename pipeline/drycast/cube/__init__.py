"""The cube: the door that makes one from any input, and the way to run a kernel on it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
