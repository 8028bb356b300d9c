"""The layout `rows`: a column for each input, and a row for each sample."""
