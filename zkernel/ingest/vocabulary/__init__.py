"""The words that tables are written in: names of inputs, units and figures, in nine languages."""
