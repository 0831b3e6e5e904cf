"""Files to problems and networks, and back."""
