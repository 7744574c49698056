"""Small ipywidgets, sized and styled alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

from scphy.plot.canvas import escape


def sized(width: str = "auto", label: str = "initial") -> dict[str, Any]:
    """The options that give a control, and the label before it, their widths."""
    return {"layout": {"width": width}, "style": {"description_width": label}}


def row(*children: widgets.Widget, **layout: str) -> widgets.HBox:
    usual = {"flex_flow": "row wrap", "align_items": "center", "grid_gap": "2px 8px"}
    return widgets.HBox(children, layout=usual | layout)


def column(*children: widgets.Widget, **layout: str) -> widgets.VBox:
    return widgets.VBox(children, layout={"min_width": "0", **layout})


def beside(left: widgets.Widget, right: widgets.Widget, shares: tuple[int, int]) -> widgets.GridBox:
    columns = " ".join(f"minmax(0, {share}fr)" for share in shares)
    return widgets.GridBox(
        [left, right], layout={"grid_template_columns": columns, "grid_gap": "18px"}
    )


def button(label: str, action: Callable[[], None], *, primary: bool = False, tip: str = "") -> Any:
    made = widgets.Button(
        description=label,
        tooltip=tip,
        button_style="primary" if primary else "",
        layout={"width": "auto", "min_width": "64px", "flex": "none"},
    )
    made.on_click(lambda _button: action())
    return made


def checkbox(label: str, tip: str = "") -> Any:
    return widgets.Checkbox(description=label, tooltip=tip, indent=False, layout={"width": "auto"})


def switch(options: Sequence[tuple[str, str]], tips: Sequence[str] = ()) -> Any:
    return widgets.ToggleButtons(options=options, tooltips=tips, style={"button_width": "auto"})


def styled(text: str, style: str) -> str:
    """Plain text as HTML, in one of the styles of ``style.css``."""
    return f'<div class="scphy-{style}">{escape(text)}</div>' if text else ""


def heading(text: str) -> Any:
    return widgets.HTML(styled(text, "heading"))


def note(text: str) -> Any:
    return widgets.HTML(styled(text, "note"))


def show(widget: widgets.Widget, shown: object) -> None:
    widget.layout.display = None if shown else "none"


def offer(dropdown: Any, options: Sequence[tuple[str, Any]], value: Any) -> None:
    """Give a dropdown new options, and select ``value`` if it is among them."""
    if list(dropdown.options) != list(options):
        dropdown.options = list(options)
    values = [option for _, option in options]
    dropdown.value = value if value in values else next(iter(values), None)
