"""Which character separates the cells of a text file."""

import re

_DELIMITERS = ";\t|,"
"""Where nothing else decides, the comma comes last: it may be a decimal mark."""
_DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\t ]*', re.IGNORECASE)


def find_delimiter(lines: list[str]) -> str:
    """The one that a first line `sep=;` names, or else the one that best splits a header among these first lines."""
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        return declared[1]
    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in lines)]
    return max(present, key=lambda delimiter: _best_header(lines, delimiter), default=",")


def _best_header(lines: list[str], delimiter: str) -> tuple[bool, int]:
    """Whether most lines below it are split too, which tells a header from a title, and how many names it has."""
    split = [delimiter in line for line in lines]
    headers = []
    for at in (at for at in range(len(lines)) if split[at]):
        below, names = split[at + 1 :], _names_in(lines[at], delimiter)
        headers.append((2 * sum(below) >= len(below) > 0 or (not below and names > 1), names))
    return max(headers)


def _names_in(line: str, delimiter: str) -> int:
    """How many different cells could be column names. The halves of a decimal comma cannot."""
    return len({cell for cell in line.split(delimiter) if re.fullmatch(r"[\s\"']*[^\W\d][^,;\t|]+", cell)})
