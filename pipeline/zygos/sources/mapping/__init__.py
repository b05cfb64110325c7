"""Published series, mapped onto one dispatch day's input tables. Reading the files belongs with their publishers."""

from zygos.sources.mapping.day import map_published
from zygos.sources.mapping.quarters import for_day

__all__ = ["for_day", "map_published"]
