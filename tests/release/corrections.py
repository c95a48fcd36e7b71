"""Released results that were wrong: the frozen case, and why it no longer holds."""

# Made private, with `gridcop.frontend`: they served only gridcop's own front ends.
WITHDRAWN = ("Wording",)

_WIDE_X = "The grid's rows ignored a wide group of tied x."
_WIDE_Y = "The adaptive estimate slighted the rows at the ends of x, where a tied y varies most."
_BLURRED = "The default xi was the paper's, which is blind within a strip of its grid."
_RAW = "Distances between rows were taken on values, which one outlier could ruin, not on ranks."

CORRECTED: dict[str, str] = {
    "xi(zeros, y, method='average')": _WIDE_X,
    "measures(y, grade)": _WIDE_X,
    "measures(x, zeros)": _WIDE_X,
    "measure FILE --x gaps --y zeros --method checkmin --resolution 5 --level 5%": _WIDE_X,
    "xi(y, grade, method='adaptive')": _WIDE_Y,
    "xi(x, zeros, method='adaptive')": _WIDE_Y,
    "xi(table[:, [0, 2]], y, method='neighbor')": _RAW,
    "conditional_xi(x, y, given=z)": _RAW,
    "select_drivers(table[:, [0, 2]], y, max_drivers=1)": _RAW,
    "drivers FILE --y y --columns x z --max-drivers 1": _RAW,
    "conditional FILE --x x --y y --given z": _RAW,
    "interval FILE --x x --y y --level 0.9 --seed 3": _BLURRED,
}

# The same corrections among the cells of the saved workbook, and among R's calls.
CORRECTED_CELLS: dict[str, str] = {"Sheet20!B1": _RAW, "Sheet21!A1": _RAW}
CORRECTED_CELLS |= dict.fromkeys(["Sheet2!A1", "Sheet7!B1", "Sheet7!B2"], _BLURRED)
CORRECTED_IN_R: dict[str, str] = {
    "conditionalXi(x, y, z)": _RAW,
    "selectDrivers(data.frame(x, z), y, maxDrivers = 1)": _RAW,
}

# The new defaults of xi, by the old. The tests give released calls `method="average"`, which the
# changelog names as the way to the former figures.
NEW_DEFAULTS = {("method", "'average'"): "'auto'", ("kappa", repr(1 / 3)): "None"}

# What a subcommand's JSON no longer holds: its standard errors now allow for the unseen tail, and
# its explanation is in plain sentences.
CORRECTED_KEYS = {"capital": ("var_error", "es_error", "explanation")}
