"""Commands on networks in the database."""

import typer

app = typer.Typer()
