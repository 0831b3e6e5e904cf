"""From the readings of a field book to the observations that are adjusted."""
