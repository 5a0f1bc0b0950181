"""Strokes, crank turns and strides, and signals averaged over them."""
