"""The sample measures: one file for each, named after its public function.

Xi has several methods, so `xi` is joined by `xi_auto`, `xi_adaptive` and `xi_chatterjee`.

To add a measure, copy the shape of `footrule`: an `Estimator` (see `estimator`) that calls a
kernel, and a public function that calls `estimate`. Then give it a row in `table`, from which
`pairwise`, `rolling`, tests, intervals, pictures and the front ends learn of it.
"""
