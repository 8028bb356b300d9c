"""Streaming a source through the table engine to a target: files, parts, resuming and Dask."""
