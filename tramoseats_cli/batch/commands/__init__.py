"""The commands on an output folder: batch, restore, accept, acknowledge, prune and history."""
