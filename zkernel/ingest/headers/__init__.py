"""Which input each column holds, and in what unit, as far as the headers say."""
