"""The index page of a job's site. It has no scripts, and loads nothing."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from html import escape
from typing import Any

_SHOWN = 6  # dekads; the older ones are folded away
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="{seal}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; \
img-src data:">
<link rel="icon" href="data:,">
"""
_STYLE = """<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1f2428; background: #fff; max-width: 52rem;
  margin: 0 auto; padding: 1.2rem 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.2; margin: .4rem 0; }
h2 { font-size: 1.25rem; line-height: 1.25; margin: 0; }
h3 { font-size: 1rem; margin: 1.2rem 0 .2rem; }
a { color: #1b5fa3; }
p { margin: .5rem 0; }
nav a { display: inline-block; padding: .4rem 1rem .4rem 0; }
section { border: 1px solid #dde1e4; border-radius: 8px; padding: 1rem; margin: 1rem 0; }
ul { list-style: none; margin: 0; padding: 0; }
li { border-top: 1px solid #dde1e4; padding: .5rem 0; font-size: .92rem; }
li a { display: block; font-weight: 600; }
summary { cursor: pointer; padding: .6rem 0; font-weight: 600; }
.headline { font-size: 1.25rem; font-weight: 700; }
.finding { font-size: 1.08rem; }
.faint, footer { color: #5a636b; font-size: .88rem; }
.problem { background: #fff1e8; border-left: 4px solid #b3400b; padding: .4rem .8rem; }
</style>
"""

Report = Mapping[str, Any]


def page(title: str, products: Sequence[Report], findings: str, seal: str) -> str:
    late = ", ".join(x["name"] for x in products if x["problem"])
    jumps = (f'<a href="#{escape(x["name"])}">{escape(x["name"])}</a>' for x in products)
    parts = [
        f"{_HEAD.format(seal=seal)}<title>{escape(title)}</title>\n{_STYLE}",
        f"<h1>{escape(title)}: drought reports</h1>",
        _paragraph(late and f"Not up to date: {late}.", "problem"),
        f"<nav>{' '.join(jumps)}</nav>" * (len(products) > 2),
        *map(_section, products),
        f'<footer>Made by drycast. <a href="{findings}">The latest findings, as JSON</a>.</footer>',
    ]
    return "\n".join(filter(None, parts)) + "\n</html>\n"


def _section(product: Report) -> str:
    name, dekads = escape(product["name"]), product["dekads"]
    title = escape(product["title"] or product["name"])
    about = [product["title"] and product["name"], product["as_of"] and _data_to(product)]
    earlier = [_item(x) for x in dekads if x["report"] != product["report"]]
    details = (product["finding"] or "").removeprefix(product["headline"] or "")
    parts = [
        f'<section id="{name}">',
        f"<h2>{_link(product, title) if product['report'] else title}</h2>",
        _paragraph(" \N{MIDDLE DOT} ".join(filter(None, about)), "faint"),
        _paragraph(product["problem"], "problem"),
        _paragraph(product["headline"], "headline"),
        _paragraph(details.lstrip(". "), "" if product["headline"] else "finding"),
        _paragraph(product["trust"], "trust"),
        _paragraph(product["note"], "faint"),
        _paragraph("" if product["report"] else "There is no report yet.", "faint"),
    ]
    if earlier:
        parts += ["<h3>Earlier reports</h3>", "<ul>", *earlier[:_SHOWN], "</ul>"]
    if older := earlier[_SHOWN:]:
        parts += [f"<details><summary>{len(older)} more</summary><ul>", *older, "</ul></details>"]
    return "\n".join(filter(None, [*parts, "</section>"]))


def _item(dekad: Report) -> str:
    due = "" if dekad["up_to_date"] else " <strong>It could not be brought up to date.</strong>"
    said = escape(dekad["headline"] or dekad["finding"] or "")
    return f"<li>{_link(dekad, escape(_data_to(dekad)))}{said}{due}</li>"


def _link(report: Report, label: str) -> str:
    return f'<a href="{escape(report["report"])}">{label}</a>'


def _paragraph(text: str | None, kind: str) -> str:
    return f'<p class="{kind}">{escape(text)}</p>' if text else ""


def _data_to(report: Report) -> str:
    said = report["as_of"]
    with suppress(ValueError):
        day = date.fromisoformat(said)
        said = f"{day.day} {day:%B %Y}"
    return f"Data to {said}"
