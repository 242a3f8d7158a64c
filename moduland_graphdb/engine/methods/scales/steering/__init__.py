"""Making the levels meet the user's wishes: a number of modules, bounds on their size, and known nodes."""
