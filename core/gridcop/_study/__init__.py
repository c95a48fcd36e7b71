"""The paper's simulation study.

`design` has the experiments, `summary` turns their estimates into tables, `figures` draws, and
`running` has the public function. To compare another estimator, add it to `design.ESTIMATORS`.
"""
