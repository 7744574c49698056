"""The pieces of HTML that the report, the notebook display and the Workbench share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from scphy.plot.canvas import counted, escape
from scphy.plot.surface import RATE_NAMES

if TYPE_CHECKING:
    import pandas as pd

    from scphy.result import Result

METHOD_NAMES = {"cellphy": "CellPhy", "scarlet": "SCARLET", "scuphr": "Scuphr"}
LOSS_EVIDENCE = "Evidence is how far the log-likelihood falls when that loss is forbidden."


def formatted(value: object) -> str:
    if isinstance(value, float):
        if value != value:
            return ""
        return f"{value:,.2f}" if abs(value) >= 10 else f"{value:.3g}"
    return "" if value is None else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], keys: Sequence[str] = ()) -> str:
    """A table. ``keys`` are attributes for each row's tag, already escaped."""
    lines = (
        f"<tr {keys[index] if keys else ''}>"
        + "".join(f"<td>{escape(formatted(value))}</td>" for value in row)
        + "</tr>"
        for index, row in enumerate(rows)
    )
    heading = "".join(f"<th>{escape(name)}</th>" for name in header)
    return (
        f'<table class="scphy-table"><thead><tr>{heading}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table>"
    )


def frame_table(frame: pd.DataFrame, most: int) -> str:
    """The first rows of a DataFrame. Rows of mutations carry their kind and their site."""
    shown = frame.head(most)
    keys = []
    if {"kind", "site"} <= set(frame.columns):
        keys = [
            f'data-kind="{escape(kind)}" data-key="{escape(site)}"'
            for kind, site in zip(shown["kind"], shown["site"], strict=True)
        ]
    header = [str(name).replace("_", " ").capitalize() for name in frame.columns]
    rest = f"<p>The first {most:,} of {len(frame):,} rows.</p>" if len(frame) > most else ""
    return table(header, shown.itertuples(index=False, name=None), keys) + rest


def bullets(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="scphy-notices">{items}</ul>' if items else ""


def notices(result: Result) -> str:
    """The result's notices, and how it was rooted if they do not say."""
    return bullets(
        text for text in dict.fromkeys([*result.notices, result.summary.get("rooting")]) if text
    )


def method_name(result: Result) -> str:
    summary = result.summary
    name = METHOD_NAMES.get(summary["method"], summary["method"])
    if summary["method"] != "cellphy":
        return name
    by_calls = result.data.kind != "calls" and summary.get("options", {}).get("calls")
    return f"{name} {summary['model']['name']}" + (", calls" if by_calls else "")


def facts(result: Result) -> list[tuple[str, str]]:
    """The headline numbers of a result, by name."""
    summary, model = result.summary, result.summary.get("model") or {}
    cells, sites = len(result.data.cells), len(result.data.sites)
    found = [
        ("Method", method_name(result)),
        (
            "Data",
            f"{counted(cells, 'cell')} × {counted(sites, 'site')}",
        ),
        ("Log-likelihood", formatted(summary["log_likelihood"])),
        ("AIC", formatted(summary.get("aic"))),
        *((name, formatted(model.get(rate))) for rate, name in RATE_NAMES.items()),
    ]
    if summary.get("starts_at_best"):
        found.append(("Starts at the best", f"{summary['starts_at_best']} of {summary['starts']}"))
    if result.replicates:
        found.append(("Bootstrap", counted(len(result.replicates), "replicate")))
    return [(name, value) for name, value in found if value]


def fact_tiles(pairs: Iterable[tuple[str, str]]) -> str:
    """Names above values, in a wrapping row. Styled inline, to look right on any page."""
    tiles = "".join(
        f'<div><div style="font-size:11px;line-height:1.4;opacity:.75">{escape(name)}</div>'
        f'<div style="font-size:14px;line-height:1.4;font-weight:600">{escape(value)}</div></div>'
        for name, value in pairs
    )
    return f'<div style="display:flex;flex-wrap:wrap;gap:6px 20px;margin:4px 0">{tiles}</div>'
