"""Properties of nodes as evidence: what kind each is, how much it counts, and the links that they suggest."""
