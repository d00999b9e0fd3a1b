"""The rules for a chapter's outline: its opening and ending, its figures and its numbers."""

import re

from fluidqbook.files import sources
from fluidqbook.site import references

ENDING = ["Summary", "Exercises", "Problems", "Further reading"]


def chapter_problems(cells, chapter):
    """Yield a sentence for each rule that the cells of the chapter with this number break."""
    texts = [sources.text(c).strip() if c["cell_type"] == "markdown" else "" for c in cells]
    prose = re.sub(r"(?ms)^```.*?^```$", "", "\n\n".join(texts))
    yield from _opening(texts)
    yield from _sections(prose)
    yield from _figures(cells, texts)
    yield from _numbers(texts, chapter)
    yield from _tasks(prose, cells, chapter)
    for text in texts:
        if text.startswith("**Algorithm"):
            for key in ("*Input:*", "*Output:*", "*Cost:*", "1. "):
                if key not in text:
                    yield f"{text[:40]!r} has no {key.strip()}"


def _opening(texts):
    first_section = next((at for at, t in enumerate(texts) if re.search(r"(?m)^## ", t)), None)
    labels = [re.match(r"(\*\*.*?\*\*)?", text)[0] for text in texts[:first_section]]
    if ("**In this chapter.**", "**You need.**") not in zip(labels, labels[1:], strict=False):
        yield "It needs the cells '**In this chapter.**' and '**You need.**' before any section."


def _sections(prose):
    titles = [title.strip() for title in re.findall(r"(?m)^## (.*)", prose)]
    if titles[-len(ENDING) :] != ENDING:
        yield f"It must end with the sections {ENDING}, not {titles[-len(ENDING) :]}."
        return
    further = [title.startswith("Going further: ") for title in titles[: -len(ENDING)]]
    if further != sorted(further):
        yield "A 'Going further' section interrupts the main line."


def _figures(cells, texts):
    for cell, following, after in zip(cells, [*texts[1:], ""], [*texts[2:], "", ""], strict=False):
        outputs = cell.get("outputs", [])
        start = sources.text(cell)[:40]
        label = references.LABEL.match(following)
        captioned = bool(label) and label[1] == "Figure"
        if any("image/png" in output.get("data", {}) for output in outputs):
            if not captioned:
                yield f"The picture of the cell that starts {start!r} has no caption under it."
        elif captioned and not outputs and "![" not in sources.text(cell):
            yield f"Figure {label[2]} is not directly under a picture."
        explores = any("explorer" in output.get("metadata", {}) for output in outputs)
        if explores and not after.startswith("**Try it.**"):
            yield f"The explorer {start!r} has no '**Try it.**' under its caption."


def _numbers(texts, chapter):
    """Figures, exercises, problems and equations each count from 1, and statements together."""
    series = {}
    for target in references.targets({"": texts}):
        word, _, number = target.label.replace("(", "Equation ").rstrip(")").partition(" ")
        kind = "statement" if word in references.STATEMENTS else word.lower()
        series.setdefault(kind, []).append(number)
    for kind, numbers in series.items():
        if numbers != [f"{chapter}.{count + 1}" for count in range(len(numbers))]:
            yield f"The {kind}s are not numbered in order: {', '.join(numbers)}."


def _tasks(prose, cells, chapter):
    marked = r"### (Exercise|Problem) [\d.]+ \(by (hand|computer), (easy|medium|hard)\)"
    for heading in re.findall(r"(?m)^#+ (?:Exercise|Problem) .*", prose):
        if not re.fullmatch(marked, heading.strip()):
            yield f"{heading!r} needs a difficulty, as in '### Exercise 4.1 (by hand, easy)'."
    problems = re.findall(r"(?m)^### Problem ([\d.]+)", prose)
    if len(problems) < 2:
        yield "It needs at least two problems."
    code = "\n".join(sources.text(cell) for cell in cells if cell["cell_type"] == "code")
    for number in problems:
        if f'problems.get("{number}", seed)' not in code:
            yield f"No cell shows Problem {number}."
