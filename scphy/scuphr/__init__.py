"""Scuphr: lineage trees from the reads of single cells and a bulk sample."""

from scphy.scuphr.api import infer, refit
from scphy.scuphr.example import demo

__all__ = ["demo", "infer", "refit"]
