"""Stored models, the policies that refresh them, and the size of a revision. Nothing here reads or writes a file."""
