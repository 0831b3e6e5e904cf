"""From a result to a document, and from a document to LaTeX, HTML or text."""
