"""Copulas of two variables and of any number. A family's file holds both of its forms.

Topic               Files                               Their helpers
Interfaces          bivariate, joint                    immutable, rank_table, drawing
Table of families   families
Grids               checkerboard, checkmin, bernstein   grid_families, mass
Parametric          parametric                          observations, scores
  Archimedean       clayton, gumbel, frank              archimedean
  Elliptical        gaussian, student                   elliptical, student_margin, orthant,
                                                        correlation_fit
Other families      parameterless, shuffle, perfect     maps
Built from copulas  reflection, mixture, wrapped        mixture_measures
The family "auto"   recommended                         weighing, explanation
Public functions    joint_fit, given, goodness, correlation, from_cdf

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
