"""The recommended model: parametric families as far as the data bears them out, else its own grid.

`orienting` turns opposed columns round, `evidence` compares the data with samples of a family,
`weighing` turns that into weights, and `explaining` into words. `smoothing` makes the grid.
"""
