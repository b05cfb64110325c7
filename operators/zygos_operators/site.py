"""The site folder of runs that name no inputs of their own, such as scheduled ones: `ZYGOS_SITE`."""

import os
from collections.abc import Sequence
from pathlib import Path


def input_folders(given: str | Sequence[str] | None) -> list[Path]:
    """Those that were named, or else the site folder."""
    folders = [given] if isinstance(given, str) else given or [os.environ.get("ZYGOS_SITE", "")]
    return [Path(folder) for folder in folders if folder]
