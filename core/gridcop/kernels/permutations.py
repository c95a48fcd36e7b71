"""Fisher and Yates's shuffle, without the branch that makes NumPy's slow."""

from typing import Any

from numpy.typing import NDArray

from .compiling import kernel, signed, unsigned


@kernel
def settle_last(values: NDArray[Any], words: NDArray[Any]) -> int:
    """Settle values from the end, as far as random 32-bit `words` go. Returns how many are left.

    A word gives a place by its lowest bits, and is passed over if that place is too high. There
    must be fewer words than values. They are overwritten.
    """
    last, mask, used, taken = unsigned(len(values) - 1), unsigned(2**32 - 1), 0, unsigned(0)
    while used < len(words):
        while mask >> unsigned(1) >= last:
            mask >>= unsigned(1)
        stop = min(used + signed(last - (mask >> unsigned(1))), len(words))  # the mask holds
        for k in range(used, stop):
            words[taken] = place = unsigned(words[unsigned(k)]) & mask
            fits = unsigned(place <= last)
            taken, last = taken + fits, last - fits
        used = stop
    for k in range(taken):
        at, place = unsigned(len(values) - 1 - signed(k)), words[k]
        values[at], values[place] = values[place], values[at]
    return signed(last) + 1
