"""The scratch block. It has a line of up to `BLOCK` rows for each value that is in use."""

BLOCK = 256
LINE = BLOCK + 8  # padded, or every line would fall on the same few cache sets
