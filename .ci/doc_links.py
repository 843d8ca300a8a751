"""Checks that the relative links and images of Markdown pages resolve, with their anchors.

Anchors are made from headings as GitHub makes them. Links to other sites are not followed.
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

ROOT = Path(__file__).resolve().parent.parent
TARGET_ATTRIBUTES = {"link_open": "href", "image": "src"}


@cache
def tokens(page: Path) -> list[Token]:
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def anchors(page: Path) -> Iterator[str]:
    """One for each heading. A heading that repeats gets the suffixes -1, -2 and so on."""
    seen: Counter[str] = Counter()
    for opening, heading in zip(tokens(page), tokens(page)[1:]):
        if opening.type == "heading_open":
            text = "".join(part.content for part in heading.children or []
                           if part.type in ("text", "code_inline"))
            anchor = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1


def links(page: Path) -> Iterator[tuple[int, str]]:
    """Each target, with the first line of its paragraph or table row."""
    line = 1
    for token in tokens(page):
        if token.map is not None:
            line = token.map[0] + 1
        for part in token.children or []:
            if part.type in TARGET_ATTRIBUTES:
                yield line, str(part.attrs[TARGET_ATTRIBUTES[part.type]])


def fault(page: Path, link: str) -> str | None:
    """Why the link does not resolve, or None if it does."""
    url = urlsplit(link)
    if url.scheme or url.netloc:
        return None
    target = page.parent / unquote(url.path) if url.path else page
    if not target.exists():
        return "there is no such file"
    if url.fragment and target.suffix == ".md" and unquote(url.fragment) not in anchors(target):
        return f"{target.name} has no such heading"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path,
                        help="by default README.md and every page under docs/")
    pages = parser.parse_args().pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

    checked = broken = 0
    for page in pages:
        for line, link in links(page):
            checked += 1
            if reason := fault(page, link):
                broken += 1
                print(f"{page}:{line}: {link}: {reason}")
    print(f"links: {checked - broken} passed, {broken} failed")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
