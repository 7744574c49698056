"""Saved results. docs/file-format.md describes the file."""

from scphy.archive.results import load, save

__all__ = ["load", "save"]
