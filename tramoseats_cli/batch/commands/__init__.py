"""The commands on an output folder: batch, review, restore, accept, acknowledge, prune and history."""
