"""How much each relationship counts, by its type and its time. This comes before any method."""
