"""This package reads a hand calculation, judges it and awards points."""
