"""A week's notices as files."""

import re
from datetime import date
from pathlib import Path

from zygos.present.saving import saving


def write_notices(notices: dict[str, str], day: date, folder: Path) -> list[Path]:
    """A provider's name is escaped, so that no two share a file and none leaves the folder."""
    paths = []
    for provider, text in notices.items():
        name = re.sub(r"[^\w-]", lambda match: f"%{ord(match[0]):02X}", provider)
        paths.append(folder / f"{day:%G-W%V}_{name}.txt")
        with saving(paths[-1]) as draft:
            draft.write_text(text, encoding="utf-8")
    return paths
