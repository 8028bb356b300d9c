"""What a table's values show that its headers cannot. `reading` puts the checks together."""
