"""Headless Chromium, from the PATH."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def program(*names):
    """The test is skipped without it, except in CI."""
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        (pytest.fail if os.environ.get("ZYGOS_REQUIRE_PROGRAMS") else pytest.skip)(f"{names[0]} is not on the PATH")
    return found


@contextmanager
def browser():
    """A context, whose `requested` lists every address that its pages asked for."""
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=path, args=_QUIET).new_context(
            viewport={"width": 1400, "height": 900}
        )
        context.requested = []
        context.on("request", lambda request: context.requested.append(request.url))
        context.set_default_timeout(90_000)
        yield context
