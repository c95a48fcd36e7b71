"""The base class, what takes any copula, and the families, one to a file.

Import them from `gridcop`; these paths are not API.
"""

from gridcop.copulas.base import Copula
from gridcop.copulas.bracket import xi_bracket
from gridcop.copulas.extrapolation import xi_from_cdf
from gridcop.copulas.grid.bernstein import Bernstein
from gridcop.copulas.grid.checkerboard import Checkerboard
from gridcop.copulas.grid.checkmin import CheckMin
from gridcop.copulas.grid.checkw import CheckW
from gridcop.copulas.joint.base import JointCopula
from gridcop.copulas.joint.fitting import fit_copula
from gridcop.copulas.joint.goodness import goodness_of_fit
from gridcop.copulas.joint.parametric.building import joint_copula
from gridcop.copulas.joint.parametric.comparison import compare_copulas
from gridcop.copulas.joint.parametric.correlation import nearest_correlation
from gridcop.copulas.mirrored import Mirrored
from gridcop.copulas.mixture import Mixture
from gridcop.copulas.parametric.clayton import Clayton
from gridcop.copulas.parametric.frank import Frank
from gridcop.copulas.parametric.gaussian import Gaussian
from gridcop.copulas.parametric.gumbel import Gumbel
from gridcop.copulas.parametric.student import StudentT
from gridcop.copulas.singular.perfect import PerfectDependence
from gridcop.copulas.singular.shuffle import Shuffle
from gridcop.copulas.survival import Survival

__all__ = ["Copula", "xi_bracket", "xi_from_cdf"]
__all__ += ["Bernstein", "CheckMin", "CheckW", "Checkerboard"]
__all__ += ["Clayton", "Frank", "Gaussian", "Gumbel", "StudentT"]
__all__ += ["Mirrored", "Mixture", "PerfectDependence", "Shuffle"]
__all__ += ["JointCopula", "fit_copula", "goodness_of_fit"]
__all__ += ["Survival", "compare_copulas", "joint_copula", "nearest_correlation"]
