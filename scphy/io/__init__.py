"""Reading and writing files. ``read`` picks the reader; there is one module per format."""

from scphy.io.annotations import with_genes, with_groups
from scphy.io.reading import read

__all__ = ["read", "with_genes", "with_groups"]
