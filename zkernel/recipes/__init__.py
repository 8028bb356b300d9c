"""Which stages to run, in what order, for a choice of methods. Arrays and tables share them."""
