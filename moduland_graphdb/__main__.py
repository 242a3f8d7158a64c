"""`python -m moduland_graphdb` is the `moduland` command."""

from .cli import main

main()
