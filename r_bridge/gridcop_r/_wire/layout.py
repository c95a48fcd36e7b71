"""The constants of R's serialization format, version 2 ("R Internals", section 1.8).

Values travel in that format, in native byte order, because R reads and writes it in compiled
code and it keeps every bit. Neither bridge's own conversion is trusted with NA or with NumPy.
"""

import struct

import numpy as np

HEADER = b"B\n" + struct.pack("=3i", 2, 0x020300, 0x020300)

SYMBOL, PAIRLIST, CHARACTERS, LOGICAL, INTEGER, DOUBLE, STRINGS, LIST = 1, 2, 9, 10, 13, 14, 16, 19
NULL, REFERENCE = 254, 255

HAS_ATTRIBUTES, HAS_TAG = 1 << 9, 1 << 10
LATIN1, UTF8 = 1 << 14, 1 << 15

NA_INTEGER = -(2**31)
NA_INTEGER64 = -(2**63)
NA_DOUBLE_BITS = np.uint64(0x7FF8_0000_0000_07A2)
