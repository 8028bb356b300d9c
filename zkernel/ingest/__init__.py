"""Every guess about a table: where it is, its layout, and what its headers and values mean."""
