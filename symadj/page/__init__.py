"""This package writes the worked solution of a problem, as the blocks of a document."""
