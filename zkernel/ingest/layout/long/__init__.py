"""The layout `long`: a row for each sample and measurement."""
