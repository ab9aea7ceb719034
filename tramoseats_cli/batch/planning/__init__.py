"""What a night has to do: which files are inputs, which series each title is, and which series are due."""
