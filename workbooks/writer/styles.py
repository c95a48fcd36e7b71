"""The look that all workbooks share."""

from typing import Any

Style = dict[str, Any]

NAVY, BLUE, ORANGE, GREY, RULE = "#1F3864", "#2F6DB5", "#E08A2E", "#8C96A3", "#D9DEE5"
SERIES = (BLUE, ORANGE, GREY)

TITLE: Style = {"bold": True, "font_size": 16, "font_color": NAVY}
SECTION: Style = {"bold": True, "font_size": 12, "font_color": NAVY}
NOTE: Style = {"font_color": "#59636E", "font_size": 10}
PARAGRAPH: Style = {"text_wrap": True, "valign": "top"}
ALARM: Style = {"bold": True, "font_color": "#C00000"}
HEADER: Style = {"bold": True, "font_color": "white", "bg_color": NAVY}
COLUMN_HEADER: Style = HEADER | {"align": "right"}
LABEL: Style = {"bottom": 1, "bottom_color": RULE}
CODE: Style = LABEL | NOTE | {"indent": 1}
INPUT: Style = {
    "font_color": "#0000FF",
    "bg_color": "#FFF6D5",
    "border": 1,
    "border_color": RULE,
    "align": "right",
}
MEASURE: Style = LABEL | {"num_format": "0.000", "align": "right"}
EXACT: Style = MEASURE | {"num_format": "0.0000"}
AMOUNT: Style = MEASURE | {"num_format": "#,##0"}
TILE: Style = {"align": "center", "border": 1, "border_color": "white", "num_format": "0.00"}
SIGNED_SCALE: Style = {
    "type": "3_color_scale",
    **{f"{end}_type": "num" for end in ("min", "mid", "max")},
    **{"min_value": -1, "mid_value": 0, "max_value": 1},
    **{"min_color": ORANGE, "mid_color": "#FFFFFF", "max_color": "#4A8BCB"},
}


def axis(name: str, number_format: str, *, lines: bool = False, **more: Any) -> Style:
    return {
        "name": name,
        "name_font": {"bold": False, "size": 10},
        "num_format": number_format,
        "label_position": "low",
        "line": {"color": GREY},
        "major_gridlines": {"visible": lines, "line": {"color": RULE}},
        **more,
    }


def line(colour: str) -> Style:
    return {"line": {"color": colour, "width": 2}, "marker": {"type": "none"}}


def dots(colour: str) -> Style:
    marker = {"type": "circle", "size": 3, "fill": {"color": colour}, "border": {"none": True}}
    return {"marker": marker}
