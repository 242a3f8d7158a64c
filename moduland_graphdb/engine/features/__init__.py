"""Properties of nodes as evidence: how much each counts, and the links that they suggest."""
