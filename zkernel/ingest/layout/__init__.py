"""Finding the table among the cells of a sheet or a text file, however it is laid out."""
