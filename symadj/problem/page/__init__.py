"""What each method's page says, section by section."""
