"""Moved."""
# ruff: noqa

from gridcop._data.options import refusal as refusal  # moved
from gridcop._data.options import check_choice as check_choice  # moved
from gridcop._data.options import check_number as check_number  # moved
from gridcop._data.options import check_whole as check_whole  # moved
from gridcop._data.options import check_shape as check_shape  # moved
from gridcop._data.options import check_matrix_size as check_matrix_size  # moved
from gridcop._data.options import check_rng as check_rng  # moved
from gridcop._data.options import check_flag as check_flag  # moved
from gridcop._data.options import check_level as check_level  # moved
from gridcop._data.options import whole_power as whole_power  # moved
from gridcop._data.options import default_resolution as default_resolution  # moved
