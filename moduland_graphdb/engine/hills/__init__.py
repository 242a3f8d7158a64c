"""Hills (V): from a landscape to the links' and nodes' memberships."""
