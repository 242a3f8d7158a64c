"""Keeping results up to date unattended."""
