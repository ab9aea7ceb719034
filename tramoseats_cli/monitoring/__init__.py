"""What deserves a look in a series' new data and results. Nothing here reads or writes a file."""
