"""The lists of independent experiments, combined (Politis 2007, section 2)."""

from genevote.combine.sources import Source, read_sources
from genevote.combine.union import Combined, combine, write_combined

__all__ = ["Combined", "Source", "combine", "read_sources", "write_combined"]
