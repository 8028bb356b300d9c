"""The array functions, and the ufuncs under them."""
