"""The core's errors and warnings, in R's words."""

from collections.abc import Sequence
from typing import Any

from gridcop import errors
from gridcop._frontend import Wording

_CLASSES: dict[type, str] = {
    errors.MissingValuesError: "gridcop_missing_values",
    errors.LengthMismatchError: "gridcop_length_mismatch",
    errors.TooFewPairsError: "gridcop_too_few_pairs",
    errors.OptionError: "gridcop_bad_option",
    errors.OutOfRangeError: "gridcop_out_of_range",
    errors.TableError: "gridcop_doubtful_table",
    errors.NotACopulaError: "gridcop_not_a_copula",
    errors.NoDensityError: "gridcop_no_density",
    errors.ConstantInputWarning: "gridcop_constant_input",
    errors.DoubtfulResultWarning: "gridcop_doubtful_result",
    TypeError: "gridcop_bad_type",
}

_CALLS = {
    "fit": "fitGridCopula",
    "approximate": "approximateCopula",
    "fit_copula": "fitJointCopula",
    "nearest_correlation": "nearestCorrelation",
    "loss_table": "lossTable",
    "pseudo_observations": "pseudoObservations",
    "ParetoTail": "paretoTail",
    "cdf": "pCopula",
    "sample": "rCopula",
    "ppf": "qlnorm",
}
_OPTIONS = {"rng": "seed", "max_drivers": "maxDrivers", "min_pairs": "minPairs", "table": "data"}
_OPTIONS |= {"less_mean": "lessMean"}
_CONSTANTS = {"None": "NULL", "nan": "NA", "inf": "Inf", "-inf": "-Inf"}


class _RWording(Wording):
    counts_from = 1

    def span(self, ends: Sequence[object]) -> str:
        return f"c{super().span(ends)}"

    def option(self, name: str) -> str:
        return _OPTIONS.get(name, name)

    def call(self, name: str) -> str:
        return _CALLS.get(name.rpartition(".")[2], name)

    def value(self, value: Any) -> str:
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, list):
            return f"c({', '.join(map(self.value, value))})"
        text = repr(value).upper() if isinstance(value, bool) else repr(value)
        return _CONSTANTS.get(text, text.removesuffix(".0"))

    def setting(self, setting: tuple[str, object]) -> str:
        name, value = ("na.rm", True) if setting == ("nan_policy", "omit") else setting
        spelled = f"c({', '.join(self.each(value))})" if isinstance(value, list) else None
        return f"{self.option(name)} = {spelled or self.choices([value])}"


_NO_MEMORY = (
    "There is not enough memory. Use fewer rows, columns or scenarios, or remove large objects "
    "with rm()."
)


def condition_fields(condition: BaseException | str) -> dict[str, str | None]:
    """The message and the R class, if it has one of its own, of an error or a warning."""
    message = _RWording().of(condition)
    if isinstance(condition, MemoryError):
        message = f"{_NO_MEMORY} {message}".strip()
    elif not isinstance(condition, ValueError | TypeError | Warning | str):
        message = f"{type(condition).__name__}: {message}"
    own = (name for kind, name in _CLASSES.items() if isinstance(condition, kind))
    return {"message": message, "class": next(own, None)}
