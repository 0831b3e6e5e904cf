"""Networks from tables and from GNU Gama's files."""
