"""Frozen specs. The original programs' parameter names live here, as aliases."""

from .spec import Spec

__all__ = ["Spec"]
