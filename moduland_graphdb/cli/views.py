"""The dashboard and plots."""

import typer

app = typer.Typer()
