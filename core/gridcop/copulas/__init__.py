"""Moved."""
# ruff: noqa
from gridcop._copulas.families import Bernstein as Bernstein  # moved
from gridcop._copulas.families import CheckMin as CheckMin  # moved
from gridcop._copulas.families import CheckW as CheckW  # moved
from gridcop._copulas.families import Checkerboard as Checkerboard  # moved
from gridcop._copulas.families import Clayton as Clayton  # moved
from gridcop._copulas import Copula as Copula  # moved
from gridcop._copulas.families import Frank as Frank  # moved
from gridcop._copulas.families import Gaussian as Gaussian  # moved
from gridcop._copulas.families import Gumbel as Gumbel  # moved
from gridcop._copulas import JointCopula as JointCopula  # moved
from gridcop._copulas import Mirrored as Mirrored  # moved
from gridcop._copulas import Mixture as Mixture  # moved
from gridcop._copulas.families import PerfectDependence as PerfectDependence  # moved
from gridcop._copulas.families import Shuffle as Shuffle  # moved
from gridcop._copulas.families import StudentT as StudentT  # moved
from gridcop._copulas import Survival as Survival  # moved
from gridcop._copulas import compare_copulas as compare_copulas  # moved
from gridcop._copulas import fit_copula as fit_copula  # moved
from gridcop._copulas import goodness_of_fit as goodness_of_fit  # moved
from gridcop._copulas import joint_copula as joint_copula  # moved
from gridcop._copulas import nearest_correlation as nearest_correlation  # moved
from gridcop._copulas import xi_bracket as xi_bracket  # moved
from gridcop._copulas import xi_from_cdf as xi_from_cdf  # moved

__all__ = ["Bernstein", "CheckMin", "CheckW", "Checkerboard", "Clayton", "Copula", "Frank", "Gaussian", "Gumbel", "JointCopula", "Mirrored", "Mixture", "PerfectDependence", "Shuffle", "StudentT", "Survival", "compare_copulas", "fit_copula", "goodness_of_fit", "joint_copula", "nearest_correlation", "xi_bracket", "xi_from_cdf"]
