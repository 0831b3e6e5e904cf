"""This package has the axes, strokes and labels that all figures are drawn with."""
