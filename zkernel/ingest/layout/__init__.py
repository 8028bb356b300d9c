"""Where the table is among the cells of a file, and how it is laid out. `choice` decides."""
