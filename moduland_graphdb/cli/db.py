"""The local Neo4j."""

import typer

app = typer.Typer()
