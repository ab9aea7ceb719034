"""Analyses that run the pipeline many times."""
