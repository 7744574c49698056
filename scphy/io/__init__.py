"""Reading and writing files. ``read`` picks the reader; there is one module per format."""

from scphy.io.reading import read

__all__ = ["read"]
