"""This package puts several exercises, or their solutions, on one sheet."""
