"""The errors for values that have no order."""

_AS_THEY_ARE = (
    "Unordered categories can only explain y: in conditional xi, the selection of drivers, and xi "
    'by default or with the method "neighbor".'
)


def text_error(name: str, example: str = "") -> TypeError:
    return TypeError(
        f"{name} holds text{example}. Convert it to numbers or dates, or to ordered categories. "
        + _AS_THEY_ARE
    )


def complex_error(name: str) -> TypeError:
    return TypeError(
        f"{name} holds complex numbers, which have no order. Pass their real part or modulus."
    )


def unordered_error(name: str, remedy: str) -> TypeError:
    return TypeError(
        f"{name} holds unordered categories. Give them an order with {remedy}. {_AS_THEY_ARE}"
    )


def kind_error(name: str, kind: object, place: str = "") -> TypeError:
    return TypeError(
        f"{name} holds values of type {kind}{place}, which cannot be ranked. "
        "Pass numbers, booleans, dates, durations or ordered categories."
    )
