"""From a problem's model to its result."""
