"""Series made of others: the sum of adjusted parts, its comparison with the direct adjustment, and reconciliation."""
