"""Moved."""
# ruff: noqa

from gridcop._data.messages import place as place  # moved
from gridcop._data.messages import joined as joined  # moved
from gridcop._data.messages import sentence as sentence  # moved
from gridcop._data.messages import option as option  # moved
from gridcop._data.messages import setting as setting  # moved
from gridcop._data.messages import listed as listed  # moved
from gridcop._data.messages import python_call as python_call  # moved
