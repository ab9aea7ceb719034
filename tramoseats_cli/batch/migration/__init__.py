"""Output folders that an earlier version wrote, or that have lost their history."""
