"""The templates, which escape whatever they are given, and the scripts that a page carries with it."""

import base64
import gzip
import hashlib
from functools import cache
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from zygos.present.labels import label, words

_BOKEH_JS = ("bokeh.min.js", "bokeh-api.min.js")


def figure(value: Any, digits: int = 2) -> str:
    """A number with thousands marked and a true minus, or a dash for none."""
    return "–" if pd.isna(value) else f"{value + 0:,.{digits}f}".replace("-", "−")


def render(template: str, **values: Any) -> str:
    """A template's page, with every value escaped. `links` are those of `navigation`, if it has any."""
    return _environment().get_template(f"{template}.html").render({"links": ()} | values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("zygos.present.pages"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"figure": figure, "label": label, "words": words}
    environment.globals |= {"scripts": _scripts}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


@cache
def _scripts(*, charts: bool) -> dict[str, Any]:
    """The page's own scripts, BokehJS packed to a third of its size, and the policy that lets only these run."""
    names = ["page", *["charts"] * charts]
    own = {name: (files(__package__) / "scripts" / f"{name}.js").read_text(encoding="utf-8") for name in names}
    library = _bokeh_js() if charts else b""
    digests = (hashlib.sha256(script).digest() for script in (*map(str.encode, own.values()), library) if script)
    return {
        **{name: Markup(script) for name, script in own.items()},
        "library": base64.b64encode(gzip.compress(library, 6, mtime=0)).decode(),
        "policy": " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests),
    }


def _bokeh_js() -> bytes:
    """From Bokeh's installed files. Its Python, which takes a second to import, is not used."""
    folder = Path(str(distribution("bokeh").locate_file("bokeh/server/static/js")))
    return b"\n".join((folder / name).read_bytes() for name in _BOKEH_JS)
