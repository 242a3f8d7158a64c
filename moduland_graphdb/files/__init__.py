"""Readers and exporters: files to networks, and tables to files."""
