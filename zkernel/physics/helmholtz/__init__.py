"""The reference equations of state, in K, kPa and mol/l, and the one solver that serves them."""
