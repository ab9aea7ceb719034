"""The commands on an output folder: batch, review, publish, restore, accept, acknowledge, prune and history."""
