"""The files of an output folder, rendered from the states of its series."""
