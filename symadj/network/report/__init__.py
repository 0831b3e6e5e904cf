"""This package reports an adjusted network: as a document, as JSON and as CSV."""
