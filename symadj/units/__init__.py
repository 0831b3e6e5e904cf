"""This package reads and prints quantities as people type them."""
