"""From a frozen model to a frozen result."""
