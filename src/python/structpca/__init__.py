"""Principal components in correlated noise: compute them, and load and plot the program's files."""

from typing import TYPE_CHECKING, Any

from . import pp
from .compute.instance import Estimate, Instance, sample
from .compute.limits import SphericalIntegral, spherical_integral, theory
from .compute.matrix import estimate
from .compute.native import ResultWarning
from .compute.problem import Problem
from .figures import plot
from .results import InputError, load
from .tables import summary

if TYPE_CHECKING:
    from .compute.table import PCA as PCA  # noqa: F401

__version__ = "1.2.0"

# PCA is left out, so that `import *` does not need scikit-learn.
__all__ = ["Estimate", "InputError", "Instance", "Problem", "ResultWarning", "SphericalIntegral",
           "estimate", "load", "plot", "pp", "sample", "spherical_integral", "summary", "theory"]


def __getattr__(name: str) -> Any:
    """PCA is imported at its first use, since scikit-learn takes a second to load."""
    if name != "PCA":
        raise AttributeError(f"module 'structpca' has no attribute {name!r}")
    from .compute import table
    return table.PCA


def __dir__() -> list[str]:
    return sorted([*globals(), "PCA"])
