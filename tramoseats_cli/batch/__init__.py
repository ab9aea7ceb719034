"""Nights: directory trees, stored models, revision policies and the morning page."""
