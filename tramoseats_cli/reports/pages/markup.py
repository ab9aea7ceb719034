"""The pages' templates. They escape every value, so no text of a user's can become markup."""

from __future__ import annotations

import base64
import hashlib
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ... import __version__
from ...dates import FREQUENCIES, PERIOD_LETTERS
from ..document import to_text
from .chart_data import chart_data


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(version=__version__, script=_script, digest_of=_digest_of)
    environment.filters["chart_data"] = chart_data
    environment.filters["fixed_width"] = to_text
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _script(template: str) -> Markup:
    """The same for every page, so it holds nothing of a user's."""
    return Markup(render(template, frequencies=FREQUENCIES, period_letters=PERIOD_LETTERS))


@cache
def _digest_of(template: str) -> str:
    """By which a page's Content-Security-Policy lets that script run."""
    return base64.b64encode(hashlib.sha256(_script(template).encode()).digest()).decode()
