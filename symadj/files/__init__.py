"""This package reads text, tables, TOML and XML however they were saved, and writes files whole."""
