"""Copulas of two variables and of any number. A family's file holds both of its forms.

Interfaces     bivariate, joint; with immutable, rank_table and drawing beneath them
The table      families
Grids          checkerboard, checkmin, bernstein; on grid_families and mass
Archimedean    clayton, gumbel, frank; on archimedean
Elliptical     gaussian, student; on elliptical, student_margin, orthant and correlation_fit
               Both kinds rest on parametric, whose fits use observations and scores.
Others         parameterless, shuffle, perfect; the last on maps
From others    reflection, mixture, mixture_measures, wrapped
"auto"         recommended, weighing, explanation
Functions      joint_fit, given, goodness, correlation, from_cdf

Importing any of them imports every family, so that any stored copula can be opened.
"""

from gridcop._copulas import families
from gridcop._copulas.bivariate import Copula
from gridcop._copulas.checkmin import xi_bracket
from gridcop._copulas.correlation import nearest_correlation
from gridcop._copulas.from_cdf import xi_from_cdf
from gridcop._copulas.given import joint_copula
from gridcop._copulas.goodness import goodness_of_fit
from gridcop._copulas.joint import JointCopula
from gridcop._copulas.joint_fit import compare_copulas, fit_copula
from gridcop._copulas.mixture import Mixture
from gridcop._copulas.reflection import Mirrored, Survival

__all__ = ["Copula", "JointCopula", "Mirrored", "Mixture", "Survival"]
__all__ += ["compare_copulas", "fit_copula", "goodness_of_fit", "joint_copula"]
__all__ += ["nearest_correlation", "xi_bracket", "xi_from_cdf"]
