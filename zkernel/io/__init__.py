"""One module for each format, giving or taking Arrow tables."""
