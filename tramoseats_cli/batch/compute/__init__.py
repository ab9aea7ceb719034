"""The work on the series that are due, and the reasons to hold one."""
