"""The catalogue of worksheet functions. Every host, and the function reference, is made from it.

Importing a module of formulas adds them to `FUNCTIONS`. The first line of its docstring is the
user's question that they answer, and heads them in the reference.
"""

from . import aggregation, capital, check, copulas, inference, measures
from .catalogue import FUNCTIONS, Argument, Function

TOPICS = (measures, inference, capital, aggregation, copulas, check)
