"""The one table of families, from which fits, pictures and front ends learn them.

To add a family, write its file, and give it a row here. Name its bivariate class in `__all__`.
"""

import inspect
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from gridcop._copulas.bernstein import Bernstein, JointBernstein
from gridcop._copulas.checkerboard import Checkerboard, JointCheckerboard
from gridcop._copulas.checkmin import CheckMin, CheckW, JointCheckMin
from gridcop._copulas.clayton import Clayton, JointClayton, JointSurvivalClayton
from gridcop._copulas.frank import Frank, JointFrank
from gridcop._copulas.gaussian import Gaussian, JointGaussian
from gridcop._copulas.gumbel import Gumbel, JointGumbel, JointSurvivalGumbel
from gridcop._copulas.parameterless import Comonotone, Independence
from gridcop._copulas.perfect import PerfectDependence
from gridcop._copulas.recommended import Recommended
from gridcop._copulas.shuffle import Shuffle
from gridcop._copulas.student import JointStudent, StudentT

__all__ = ["Bernstein", "CheckMin", "CheckW", "Checkerboard", "Clayton", "Frank", "Gaussian"]
__all__ += ["Gumbel", "PerfectDependence", "Shuffle", "StudentT"]


class Family(NamedTuple):
    """One row of the table."""

    title: str  # above a picture, or in a list of families
    kind: Literal["recommended", "grid", "parametric", "parameterless", "singular"]
    cls: Any  # the public bivariate class, if it has one
    joint: Any = None  # the subclass of `JointCopula`, if it has one
    aliases: tuple[str, ...] = ()  # other names that people type for it

    @property
    def parameters(self) -> tuple[str, ...]:
        """The arguments of `cls` that determine a member."""
        taken = inspect.signature(self.cls).parameters.values()
        return tuple(one.name for one in taken if one.kind != one.KEYWORD_ONLY)


# A joint class repeats its key as `family`. Front ends list the families in this order.
_FAMILIES = {
    "auto": Family("Recommended", "recommended", None, Recommended),
    "checkerboard": Family("Checkerboard", "grid", Checkerboard, JointCheckerboard),
    "checkmin": Family("Check-min", "grid", CheckMin, JointCheckMin),
    "checkw": Family("Check-W", "grid", CheckW),
    "bernstein": Family("Bernstein", "grid", Bernstein, JointBernstein),
    "gaussian": Family("Gaussian", "parametric", Gaussian, JointGaussian, ("gauss", "normal")),
    "t": Family("Student t", "parametric", StudentT, JointStudent, ("student", "student t")),
    "clayton": Family("Clayton", "parametric", Clayton, JointClayton),
    "gumbel": Family("Gumbel", "parametric", Gumbel, JointGumbel),
    "frank": Family("Frank", "parametric", Frank, JointFrank),
    "survival_clayton": Family("Survival Clayton", "parametric", None, JointSurvivalClayton),
    "survival_gumbel": Family("Survival Gumbel", "parametric", None, JointSurvivalGumbel),
    "independence": Family("Independence", "parameterless", None, Independence),
    "comonotone": Family("Comonotone", "parameterless", None, Comonotone),
    "shuffle": Family("Shuffle", "singular", Shuffle),
    "perfect": Family("Perfect dependence", "singular", PerfectDependence),
}


def _joint_classes(*kinds: str) -> Mapping[str, Any]:
    rows = _FAMILIES.items()
    return {name: row.joint for name, row in rows if row.joint and (not kinds or row.kind in kinds)}


#: The rows of the families that have a bivariate class.
FAMILY_TABLE: Mapping[str, Family] = {name: row for name, row in _FAMILIES.items() if row.cls}
#: The joint classes: all, those that `compare_copulas` fits, and those that `joint_copula` builds.
JOINT_FAMILIES = _joint_classes()
PARAMETRIC_FAMILIES = _joint_classes("parametric")
GIVEN_FAMILIES = _joint_classes("parametric", "parameterless")
