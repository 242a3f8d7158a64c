"""What a result means: the traits and descriptions of its modules, and why a node is in them."""
