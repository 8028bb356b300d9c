"""What zkernel is about: components, units, statuses and diagnostics. It imports no other room."""
