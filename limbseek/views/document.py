"""Hits, or patterns, as one self-contained page, made of the same modules that the server sends."""

from __future__ import annotations

import base64
import html
import json
import posixpath
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'from "(\.[\w./]+)\.js"')
MOST_HITS = 200
# Two minutes, at the stored rate. A notebook keeps its outputs, so a long take must not swell it.
MOST_EXAMPLE_FRAMES = 3600


def _with_bare_imports(module: str) -> tuple[str, list[str]]:
    """A module's source, in which each import is named by its path from `STATIC`; and those names."""
    imported = []

    def bare(found: re.Match[str]) -> str:
        imported.append(posixpath.normpath(posixpath.join(posixpath.dirname(module), found[1])))
        return f'from "{imported[-1]}"'

    return _IMPORT.sub(bare, (STATIC / f"{module}.js").read_text(encoding="utf-8")), imported


def _import_map(entry: str) -> dict[str, str]:
    """A module in a data URL has no folder, so its imports are renamed to the bare names that are mapped here."""
    modules = {}
    waiting = [entry]
    for name in waiting:
        if name not in modules:
            source, imported = _with_bare_imports(name)
            waiting += imported
            modules[name] = f"data:text/javascript;charset=utf-8;base64,{base64.b64encode(source.encode()).decode()}"
    return modules


def results_page(
    title: str,
    anatomy: Mapping[str, object],
    parts: Sequence[str],
    example: Mapping[str, object] | None,
    hits: Sequence[Mapping[str, object]] = (),
    total: int | None = None,
) -> str:
    """HTML that plays hits and loads nothing from elsewhere.

    Args:
        title: The page's heading.
        anatomy: The bones, and the parts that they belong to.
        parts: The parts to highlight.
        example: The poses to play beside the hits, if there was an example.
        hits: Best first, each with its poses.
        total: How many hits there are in all. With None, the page shows the example alone.
    """
    data = {"title": title, "anatomy": anatomy, "parts": parts, "query": example, "total": total, "hits": hits}
    return _page(title, "reports/hits", data)


def patterns_page(
    anatomy: Mapping[str, object], families: Sequence[Mapping[str, object]], phrases: Sequence[Mapping[str, object]]
) -> str:
    """HTML that plays a pattern library's families and phrases, each of which has its poses."""
    return _page("Patterns", "reports/patterns", {"anatomy": anatomy, "families": families, "phrases": phrases})


def comparison_page(anatomy: Mapping[str, object], comparison: Mapping[str, object]) -> str:
    """HTML that plays a motion over its reference."""
    return _page("Comparison", "reports/comparison", {"anatomy": anatomy, "comparison": comparison})


def _page(title: str, module: str, data: Mapping[str, object]) -> str:
    policy = "default-src 'none'; script-src data: 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
    # A clip's name must not be able to close the script element.
    escaped = json.dumps(data).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{html.escape(title)} · limbseek</title>
<link rel="icon" href="data:,">
<style>{(STATIC / "style.css").read_text(encoding="utf-8")}</style>
<script type="application/json" id="data">{escaped}</script>
<script type="importmap">{json.dumps({"imports": _import_map(module)})}</script>
<script type="module">import "{module}";</script>
<body class="report"></body>
</html>
"""


def notebook_frame(page: str, title: str, height: int = 640) -> str:
    """A page as the output of a notebook cell, sandboxed so that it cannot touch the notebook."""
    style = f"width:100%;height:{height}px;border:0;resize:vertical"
    return f'<iframe sandbox="allow-scripts" title="{title}" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
