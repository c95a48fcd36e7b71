"""The catalogue of worksheet functions. Every host, and the function reference, is made from it."""

# Each of these adds its functions.
from . import aggregation, capital, capital_details, check, copulas, drivers, inference, measures
from .catalogue import FUNCTIONS, Argument, Function
