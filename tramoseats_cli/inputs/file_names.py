"""Comparing file names, which systems spell in different ways."""

from __future__ import annotations

import unicodedata


def composed(name: str) -> str:
    """Return a file name in Unicode's composed form. A name that comes from macOS has its accents apart."""
    return unicodedata.normalize("NFC", name)


def name_key(name: str) -> str:
    """Return what two file names have in common if some file system takes them as the same."""
    return composed(composed(name).casefold())
