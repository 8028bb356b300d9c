"""From a file of each format to the cells or the table that a layout is looked for in."""
