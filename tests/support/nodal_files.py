"""Pricing a folder of files, in process."""

from zygos.api.nodal import nodal_prices
from zygos.api.request import Request


def priced(folder, dlmp=None, **files):
    """`files` are written first: `grid_m` as grid.m, and so on."""
    for name, text in files.items():
        (folder / ".".join(name.rsplit("_", 1))).write_text(text)
    return nodal_prices(Request.of(folder, {"dlmp": dlmp or {}}), None)
