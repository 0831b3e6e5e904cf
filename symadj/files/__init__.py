"""Text, tables, TOML and XML however they were saved, and whole writes."""
