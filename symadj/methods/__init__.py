"""This package holds the methods that compute a model's result, in numbers and in symbols."""
