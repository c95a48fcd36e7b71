"""`RiskModel`: its fit, its scenarios over a horizon, its capital, its backtest and its report."""
