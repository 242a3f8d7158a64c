"""Commands that need no database."""

import typer

app = typer.Typer()
