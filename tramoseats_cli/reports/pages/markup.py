"""The frame of a page, and a report's blocks as HTML. All text is escaped here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from importlib.resources import files

from ... import __version__
from ..document import Block, Facts, Heading, Table, Text, to_text

TAIL = f'<p class="soft">tsadj {__version__}</p>\n</body></html>\n'


class Html(str):
    """Markup that is already safe."""


@cache
def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def page_head(title: str, scripts: str = "'none'") -> str:
    """Up to the heading. The policy lets the page load nothing, and run only the scripts named."""
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src {scripts}"
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{asset('style.css')}</style></head><body>\n<h1>{escape(title)}</h1>\n"
    )


def safe(text: str) -> str:
    return text if isinstance(text, Html) else escape(text)


def link(text: str, target: str) -> Html:
    return Html(f'<a href="{escape(target)}">{escape(text)}</a>')


def grade_badge(grade: str) -> Html:
    return Html(f'<span class="grade {escape(grade)}">{escape(grade)}</span>')


def folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>\n{content}</details>\n"


def preformatted(blocks: Iterable[Block]) -> str:
    return f"<pre>{escape(to_text(blocks), quote=False)}</pre>\n"


def to_html(blocks: Iterable[Block]) -> str:
    return "".join(map(_block, blocks))


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h3>{safe(block.text)}</h3>\n"
    if isinstance(block, Text):
        return f"<p>{safe(block.text)}</p>\n" if block.text else ""
    if isinstance(block, Facts):
        return (
            "<dl>" + "".join(f"<dt>{safe(label)}</dt><dd>{safe(text)}</dd>" for label, text in block.rows) + "</dl>\n"
        )
    if isinstance(block, Table):
        rows = [_row("th", block.header, block.left), *(_row("td", row, block.left) for row in block.rows)]
        return f'<div class="scroll"><table>\n{"".join(rows)}</table></div>\n'
    return preformatted([block])


def _row(tag: str, cells: Sequence[str], left: int) -> str:
    opening = (f"<{tag}>", f'<{tag} class="left">')
    return "<tr>" + "".join(f"{opening[i < left]}{safe(cell)}</{tag}>" for i, cell in enumerate(cells)) + "</tr>\n"
