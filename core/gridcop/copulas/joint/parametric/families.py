"""The parametric families, and the fit of their bivariate classes."""

from typing import Any

from gridcop._inputs import as_pair
from gridcop._inputs.labels import Labels
from gridcop._inputs.options import check_choice
from gridcop._inputs.warnings import warn_if_constant
from gridcop.copulas.base import Copula
from gridcop.copulas.joint.parametric.archimedean import JointArchimedean
from gridcop.copulas.joint.parametric.base import JointParametric
from gridcop.copulas.joint.parametric.clayton import JointClayton, JointSurvivalClayton
from gridcop.copulas.joint.parametric.frank import JointFrank
from gridcop.copulas.joint.parametric.gaussian import JointGaussian
from gridcop.copulas.joint.parametric.gumbel import JointGumbel, JointSurvivalGumbel
from gridcop.copulas.joint.parametric.observations import Observations
from gridcop.copulas.joint.parametric.student import MOST_FITTED_DF, JointStudent
from gridcop.copulas.joint.ranks import check_joint_size, rank_table

PARAMETRIC_FAMILIES: tuple[type[JointParametric], ...] = (
    *(JointGaussian, JointStudent, JointClayton, JointGumbel, JointFrank),
    *(JointSurvivalClayton, JointSurvivalGumbel),
)

_UNRELATED: tuple[JointParametric, ...] = (
    JointGaussian([[1, 0], [0, 1]]),
    JointStudent([[1, 0], [0, 1]], MOST_FITTED_DF),
    *(JointClayton(2, 0), JointGumbel(2, 1), JointFrank(2, 0)),
)


def fit_pair(bivariate: type[Copula], x: Any, y: Any, nan_policy: str) -> Copula:
    check_choice("nan_policy", nan_policy, ("raise", "omit"))  # a copula cannot be NaN
    columns = list(as_pair(x, y, nan_policy) or ())
    check_joint_size(len(columns[0].values), 2)
    joint = _unrelated(bivariate)
    if not warn_if_constant(*columns):
        joint = joint._fit_and_warn(Observations(rank_table(columns, Labels(2)), ["x", "y"]))
    return bivariate(*joint._pair(0, 1)._arguments().values())


def joint_of_pair(pair: Copula) -> JointParametric:
    """A member of a bivariate family, as the joint copula of two variables."""
    cls: Any = type(_unrelated(type(pair)))
    first, *rest = pair._arguments().values()
    return (
        cls(2, first) if issubclass(cls, JointArchimedean) else cls([[1, first], [first, 1]], *rest)
    )


def _unrelated(bivariate: type[Copula]) -> JointParametric:
    return next(c for c in _UNRELATED if issubclass(bivariate, type(c._pair(0, 1))))
