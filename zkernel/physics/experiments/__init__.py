"""The PVT laboratory's experiments: a cell of each sample, taken through falling pressures."""
