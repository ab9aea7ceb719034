"""Nights over a tree of inputs. The history database is the only truth, and every file is rendered from it."""
