"""The pseudocritical point: the mixing rules, their corrections, and the choice among them."""
