"""What a row says about its gas: its analysis, its heavy end and its gravity."""
