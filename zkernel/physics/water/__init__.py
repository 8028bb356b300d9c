"""Water in a gas: how much it can hold, where it drops that, and where hydrates form."""
