"""From what was pasted, uploaded or picked to a queue, or to a message for the box at fault."""

import contextlib
import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import fluidq
from fluidq import ConvergenceError, FluidQueue, ModelError
from fluidqbook import models
from fluidqbook.workbench.analysis import LARGEST

GENERATOR = """T = [-5/4     1    0  1/4   % run
        5 -16/3  1/3    0   % jam
      1/2     0 -1/2    0   % repair
        1     0    0   -1]; % idle"""
RATES = "C = diag([-2 10 5 -12]);"
NAMES = "run, jam, repair, idle"
"""With the two above, the bottling line that the book works through."""

BOOK: dict[str, Callable[[], FluidQueue]] = {
    "Reservoir": models.reservoir,
    "Reservoir with a buffer of 25": lambda: models.reservoir(buffer=25),
    "One on-off source": models.on_off,
    "Twenty on-off sources": lambda: fluidq.on_off_sources(20, 1, 2, 1, 8.5),
    "Weakly connected phases": models.weakly_connected,
    "Cascade": models.cascade,
    "Random and dense": models.random_dense,
    "Random and stiff": models.random_stiff,
}

_OPTIONS = ("generator", "rates", "inflow", "outflow", "names", "boundary", "buffer")
_OPTIONS_OF_TEXT = ("sheet", "encoding", "decimal")
_OPTIONS_OF_NUMBERS = ("buffer", "phases", "memory")
_OPTION = re.compile(
    r"""\w+ \s* = \s*
    (?: (?P<mark>["']) (?P<quoted>.*?) (?P=mark)  # text in quotation marks, kept as typed
      | (?P<bare> , | [^\s"'] \S*? )              # the comma of decimal=, or a word
    )
    (?: \s* , \s* (?= \w+ \s* = | \Z ) | \s+ | \Z )  # what parts it from the next option
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Note:
    """A message about one box. An error leaves no model; a warning does."""

    box: str
    text: str
    error: bool


@dataclass
class Reading:
    """What came of some input: a queue unless it is faulty or incomplete, and any messages.

    `needs_rates` tells that a file holds the generator alone. A fit to a trace has a `backtest`.
    """

    title: str
    queue: FluidQueue | None = None
    notes: list[Note] = field(default_factory=list)
    needs_rates: bool = False
    backtest: Any = None

    @property
    def failed(self) -> bool:
        """Whether any note is an error."""
        return any(note.error for note in self.notes)

    @contextlib.contextmanager
    def blaming(self, box: str, prefix: str = "") -> Iterator[None]:
        """Turn the errors and warnings of a block into notes on a box, without the prefix."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except (ModelError, ConvergenceError, ImportError) as error:
                self.notes.append(Note(box, str(error).removeprefix(prefix), True))
        self.notes += [
            Note(box, str(w.message), False) for w in caught if w.category is UserWarning
        ]


def from_paste(generator: str, rates: str, names: str = "") -> Reading:
    """Read a generator and rates in any form that `parse_matrix` takes, and optional names."""
    reading = Reading("The pasted model")
    if not (generator + rates).strip():
        return reading
    with reading.blaming("generator"):
        matrix = fluidq.parse_matrix(generator)
        if matrix.shape[1] == len(matrix) + 1 > 2:
            raise ModelError(
                f"It has {len(matrix)} rows and {matrix.shape[1]} columns, but a generator is "
                "square. Add the missing row or, if the last column holds the rates, paste it "
                "all under Table."
            )
        # Without the rates, so that whatever is wrong here is the generator's fault.
        chain = FluidQueue(matrix, np.zeros(len(matrix))).generator
    with reading.blaming("rates"):
        if not rates.strip():
            raise ModelError("Give the net rate of each phase, such as [-1 1].")
        vector = fluidq.parse_matrix(rates)
        if not reading.failed:
            vector = FluidQueue(chain, vector).rates
    if not reading.failed:
        with reading.blaming("names"):
            reading.queue = FluidQueue(chain, vector, _names(names))
    return reading


def from_table(text: str, options: str = "", rates: str = "") -> Reading:
    """Read the text of a table as `read_queue` would read it from a file."""
    reading = Reading("The pasted table")
    if text.strip():
        _read(reading, "table", "table.txt", text.encode(errors="replace"), options, rates)
    return reading


def from_file(name: str, content: bytes, options: str = "", rates: str = "") -> Reading:
    """Read an uploaded file. The `rates` count only if it holds the generator alone."""
    reading = Reading(f"The file {name}")
    _read(reading, "file", name, content, options, rates)
    reading.notes = [
        replace(note, text=f"{name}: {note.text}") if note.box == "file" else note
        for note in reading.notes
    ]
    return reading


def as_file(name: str, content: bytes) -> io.BytesIO:
    """An open file in memory. Of the name it keeps only the suffix."""
    file, suffix = io.BytesIO(content), re.search(r"\.[A-Za-z0-9]{1,8}\Z", name)
    file.name = "upload" + (suffix[0] if suffix else "")
    return file


def positive_number(text: str, example: str) -> float:
    """Read one positive number, written in any way that `parse_matrix` takes."""
    with contextlib.suppress(ModelError):
        values = fluidq.parse_matrix(text)
        if values.size == 1 and values.item() > 0:
            return float(values.item())
    raise ModelError(f"{text.strip()[:40]!r} is not a positive number. Type one like {example}.")


def _names(text: str) -> list[str] | None:
    if not text.strip():
        return None
    separator = next((mark for mark in "\t," if mark in text.strip()), " ")
    try:
        names = next(csv.reader([text.strip()], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ModelError(f"Cannot read the names ({error}). Separate them by commas.") from None
    return [name.strip() for name in names if name.strip()]


def read_options(text: str, known: tuple[str, ...]) -> dict[str, Any]:
    """Read options with the `known` names from text such as: sheet="Plant 2", buffer=10."""
    options: dict[str, Any] = {}
    rest = text.strip()
    while rest:
        found = _OPTION.match(rest)
        if not found and re.match(r"""\w+\s*=\s*("[^"]*|'[^']*)\Z""", rest):
            raise ModelError("A quotation mark is never closed. Close it.")
        key = re.split(r"[\s=]", rest)[0]
        value: Any = (found["quoted"] or found["bare"]) if found else None
        if key not in known or not found or not value:
            raise ModelError(
                f"Cannot read the option {key!r}. Write name=value, with quotation marks around "
                f"a value that has spaces. The names are {', '.join(known)}."
            )
        if key in _OPTIONS_OF_NUMBERS:
            value = 0 if (key, value) == ("memory", "0") else positive_number(value, f"{key}=10")
        options[key] = value
        rest = rest[found.end() :]
    if options.get("names") == "None":
        options["names"] = None
    return options


def _read(reading: Reading, box: str, name: str, content: bytes, options: str, rates: str) -> None:
    with reading.blaming(f"{box} options"):
        chosen = read_options(options, _OPTIONS + _OPTIONS_OF_TEXT)
        chosen["max_phases"] = LARGEST
    if reading.failed:
        return
    prefix = f"{as_file(name, b'').name}: "
    with reading.blaming(box, prefix):
        reading.queue = fluidq.read_queue(as_file(name, content), **chosen)
    if not reading.failed:
        return

    fault = next(note for note in reading.notes if note.error).text
    if f"phases, more than the limit of {LARGEST:,}" in fault:
        advice = " The limit is the workbench's: in a code cell, fluidq.read_queue takes more."
        reading.notes = [Note(box, fault + advice, True)]
    elif "generator alone" in fault:
        reading.notes, reading.needs_rates = [], True
        with reading.blaming(f"{box} rates", prefix):
            if not rates.strip():
                found = fault.partition("generator alone")[0]
                raise ModelError(f"{found}generator alone. Give each phase's fluid rate, in order.")
            chosen["rates"] = fluidq.parse_matrix(rates)
            reading.queue = fluidq.read_queue(as_file(name, content), **chosen)
