"""What each method's page says, step by step."""
