"""What pictures call each measure."""

NAMES = {
    "xi": "Chatterjee's xi",
    "rho": "Spearman's rho",
    "tau": "Kendall's tau",
    "lambda_lower": "Lower tail dependence",
    "lambda_upper": "Upper tail dependence",
}
