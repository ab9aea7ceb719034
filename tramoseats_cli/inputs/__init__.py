"""Namelists, `.dat`, CSV and Excel files to series and specs."""
