"""Components, units, headers, numerals and statuses. It knows nothing of the other rooms."""
