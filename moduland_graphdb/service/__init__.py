"""Joins files, store and engine, for the command line and the Python API alike."""
