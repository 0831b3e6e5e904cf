"""The page of a solution in symbols."""
