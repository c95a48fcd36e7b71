"""The errors for values that have no order."""

from gridcop.errors import Message

_AS_THEY_ARE = (
    "Unordered categories can only explain y: in conditional xi, the selection of drivers, and xi "
    'by default or with the method "neighbor".'
)


def text_error(name: str, example: str = "") -> TypeError:
    text = "$name holds text$example. Convert it to numbers or dates, or to ordered categories. "
    return TypeError(Message(text + _AS_THEY_ARE, name=name, example=example))


def complex_error(name: str) -> TypeError:
    text = "$name holds complex numbers, which have no order. Pass their real part or modulus."
    return TypeError(Message(text, name=name))


def unordered_error(name: str, remedy: str) -> TypeError:
    text = f"$name holds unordered categories. Give them an order with {remedy}. {_AS_THEY_ARE}"
    return TypeError(Message(text, name=name))


def kind_error(name: str, kind: object, where: str = "") -> TypeError:
    text = (
        "$name holds values of type $kind$where, which cannot be ranked. "
        "Pass numbers, booleans, dates, durations or ordered categories."
    )
    return TypeError(Message(text, name=name, kind=str(kind), where=where))
