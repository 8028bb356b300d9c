"""Three questions about an analysis, each answered once: its sum, its scale and its basis."""
