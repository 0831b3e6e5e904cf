"""From a frozen network to its adjusted result."""
