"""What is reported of an adjusted network."""
