"""Load, summarise and plot the files that the structpca program writes."""

from .figures import plot
from .results import InputError, load
from .tables import summary

__all__ = ["InputError", "load", "plot", "summary"]
