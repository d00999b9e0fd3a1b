"""Draw the course guide's map, from what each chapter says that it needs.

    python tests/book/course_map.py

This needs the program `dot` of Graphviz. The tests only compare the stored map with the chapters.
"""

import re
import subprocess
import textwrap

from fluidqbook import palette
from fluidqbook.files import sources
from fluidqbook.site import pages

MAP = sources.CHAPTERS / "course-map.svg"
_LIST = r"\d+(?:(?:, |,? and | to )\d+)*"
_NUMBERED = r"(?:Theorem|Lemma|Proposition|Corollary|Definition|Algorithm|Example)"


def numbers(text):
    """The numbers in a list such as "1, 3 to 6 and 8"."""
    found = []
    for first, last in re.findall(r"(\d+)(?: to (\d+))?", text):
        found += range(int(first), int(last or first) + 1)
    return found


def named_chapters(text):
    """The chapters that the text links to or names, or whose results it names."""
    text = " ".join(text.split())
    named = re.findall(r"\]\((\d\d)-", text) + re.findall(rf"{_NUMBERED}s? (\d+)\.\d", text)
    named += re.findall(rf"Chapters ({_LIST})", text) + re.findall(r"Chapter (\d+)", text)
    return set(numbers(" ".join(named)))


def chapters():
    """The Markdown cells of each chapter, by its number."""
    prose = pages.prose(sources.CHAPTERS)
    return {int(name[:2]): cells for name, cells in prose.items() if name[:2].isdigit()}


def you_need(cells):
    (cell,) = [text for text in cells if text.startswith("**You need.**")]
    return cell


def needs(book):
    """For each chapter, those in the first paragraph of "You need". Any others only help."""
    return {n: named_chapters(you_need(cells).split("\n\n")[0]) - {n} for n, cells in book.items()}


def all_needs(chapter, needed):
    """What the chapter needs, and what those chapters need, and so on."""
    return needed[chapter].union(*(all_needs(each, needed) for each in needed[chapter]))


def arrows(needed):
    """The pairs (earlier, later) that no chain of other arrows implies."""
    return {
        (earlier, later)
        for later, direct in needed.items()
        for earlier in direct.difference(*(all_needs(each, needed) for each in direct))
    }


def title(cells):
    """A chapter's number and title, without a subtitle."""
    return re.match(r"# ([^:\n]*)", cells[0])[1]


def main():
    book = chapters()
    lines = [
        'digraph "The chapters" { bgcolor=white pad=0.04 nodesep=0.1 ranksep=0.32',
        'node [shape=box style="rounded,filled" fillcolor="#E3F4EF" margin="0.05,0.06"',
        f'  color="{palette.GREEN}" fontcolor="{palette.INK}" fontname=Helvetica fontsize=12]',
        f'edge [color="{palette.INK}" arrowsize=0.7]',
    ]
    for number, cells in book.items():
        label = r"\n".join(
            textwrap.wrap(title(cells), 11, break_long_words=False, break_on_hyphens=False)
        )
        lines.append(f'{number} [label="{label}"]')
    lines += [f"{earlier} -> {later}" for earlier, later in sorted(arrows(needs(book)))]
    graph = "\n".join([*lines, "}"]).encode()
    drawn = subprocess.run(["dot", "-Tsvg"], input=graph, stdout=subprocess.PIPE, check=True).stdout
    MAP.write_bytes(re.sub(rb"<!--.*?-->\n", b"", drawn[drawn.index(b"<svg") :]))


if __name__ == "__main__":
    main()
