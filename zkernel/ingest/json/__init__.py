"""The shapes of JSON: where its rows are, and how each becomes flat."""
