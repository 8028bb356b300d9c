"""The table engine: schema and options make a plan; a plan and a batch make results."""
