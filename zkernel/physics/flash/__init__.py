"""K-values, the flash and the separator train."""
