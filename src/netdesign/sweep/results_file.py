"""The CSV file of results. It shows what its journal holds, and is only ever read to see that nobody has edited it."""

import csv
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from netdesign.formats.scenarios import Scenario
from netdesign.model.errors import InputError, check_choice, option, quoted
from netdesign.output.files import (
    Path,
    check_destination,
    lock,
    reporting_write_errors,
    resolved,
    spreadsheet_text,
    whole_file,
)
from netdesign.sweep.job import Job, Result
from netdesign.sweep.journal import Journal, identity_of
from netdesign.sweep.scenario_table import ScenarioTable

_OTHER_FORMATS = (".json", ".ods", ".parquet", ".tsv", ".xls", ".xlsx")
_START_AGAIN = f"start again with {option('overwrite')}"


class Destination(NamedTuple):
    name: str
    """As the user gave it."""
    path: str
    resume: bool
    overwrite: bool
    retry: bool

    @property
    def journal_path(self) -> str:
        return self.path + ".resume"

    @property
    def has_contents(self) -> bool:
        return os.path.exists(self.path) and os.path.getsize(self.path) > 0


def choose_destination(
    output: Path | None, resume: bool, overwrite: bool, *inputs: object, retry: bool = False
) -> Destination | None:
    """Validate the arguments that say where results go, before any work is done. `inputs` are never replaced."""
    check_choice("resume", resume, (True, False))
    check_choice("overwrite", overwrite, (True, False))
    check_choice("retry", retry, (True, False))
    resume, keyword = resume or retry, "retry" if retry else "resume"
    if resume and overwrite:
        raise InputError(f"choose one of {option(keyword)} and {option('overwrite')}")
    if output is None:
        if resume or overwrite:
            raise InputError(f"{keyword if resume else 'overwrite'} needs an output file")
        return None
    if not isinstance(output, str | os.PathLike) or not (name := os.fspath(output)) or "\0" in name:
        raise InputError(f"the output is {quoted(output)}, but it must be a path")
    destination = Destination(name, resolved(name), resume, overwrite, retry)
    if name == "-" or (os.path.exists(name) and not os.path.isfile(name)):
        raise InputError(f"{name}: a sweep's results go to a file, not to a folder or a stream")
    if name.lower().endswith(_OTHER_FORMATS):
        raise InputError(f"{name}: a sweep writes CSV; give the file a name that ends in .csv")
    check_destination(name, *inputs)
    check_destination(destination.journal_path, *inputs)
    if destination.has_contents and not (resume or overwrite):
        raise InputError(f"{name} exists; complete it with {option('resume')}, or {_START_AGAIN}")
    if destination.has_contents and resume and not os.path.exists(destination.journal_path):
        raise InputError(f"cannot resume {name}: {name}.resume is missing; {_START_AGAIN}")
    return destination


class ResultsFile:
    def __init__(self, destination: Destination, table: ScenarioTable, journal: Journal) -> None:
        self.journal = journal
        self._destination, self._table = destination, table
        self._writer = csv.writer(SimpleNamespace(write=str))

    def add(self, row: int, scenario: Scenario, result: Result) -> None:
        """The journal comes first, so that the file never has a row that the journal lacks."""
        with reporting_write_errors(self._destination.name):
            self.journal.add(row, result)
            self._stream.write(self._line(self._table.text(scenario, result)))
            self._stream.flush()

    @contextmanager
    def filling(self) -> Iterator[None]:
        """Rows are appended as they finish. If the block ends without an error, they are put in order."""
        self._rewrite()
        with reporting_write_errors(self._destination.name):
            self._stream = open(self._destination.path, "ab")  # noqa: SIM115
        try:
            yield
        finally:
            with reporting_write_errors(self._destination.name):
                self._stream.close()
        self._rewrite()

    def check_unedited(self) -> None:
        """Refuse if rewriting would lose a line. One that a kill cut short does not count."""
        ours = _hashes(line for row in self._lines() for line in row.split(b"\n"))
        with open(self._destination.path, "rb") as stream:
            known = np.isin(_hashes(line for line in stream if line.endswith(b"\n")), ours)
        if not known.all():
            raise InputError(
                f"cannot resume {self._destination.name}: line {known.argmin() + 1} is not as the sweep wrote it; "
                "move the file away, and resuming will write it afresh with the finished rows"
            )

    def _rewrite(self) -> None:
        with whole_file(self._destination.name, binary=True) as stream:
            stream.writelines(self._lines())

    def _lines(self) -> Iterator[bytes]:
        yield self._line(map(spreadsheet_text, self._table.columns))
        if len(self.journal):
            for row, scenario in enumerate(self._table):
                if row in self.journal:
                    yield self._line(self._table.text(scenario, self.journal[row]))

    def _line(self, cells: Iterable[str]) -> bytes:
        # Only a writer that ends lines with both characters puts quotes around either.
        line: str = self._writer.writerow(cells)
        return line.removesuffix("\r\n").encode(errors="backslashreplace") + b"\n"


@contextmanager
def open_results(destination: Destination, job: Job, table: ScenarioTable) -> Iterator[ResultsFile]:
    """Begin the results or take them up, and keep other sweeps away from them."""
    identity = identity_of(job, table.header, table)
    with reporting_write_errors(destination.name):
        file = open(destination.journal_path, "a+b")  # noqa: SIM115
    try:
        with reporting_write_errors(destination.name):
            if not lock(file):
                raise InputError(f"another sweep is writing {destination.name}")
            results = ResultsFile(destination, table, Journal(file, len(table)))
            _take_up(results, destination, identity)
        yield results
    finally:
        with reporting_write_errors(destination.name):
            file.close()


def _take_up(results: ResultsFile, destination: Destination, identity: dict[str, object]) -> None:
    journal = results.journal
    if journal.is_foreign and not destination.overwrite:
        raise InputError(f"{destination.name}.resume is in the way, and no sweep wrote it; {_START_AGAIN}")
    if not destination.resume or not (journal.is_begun or destination.has_contents):
        journal.begin(identity)
        return
    try:
        journal.load(identity)
    except InputError as error:
        raise InputError(f"cannot resume {destination.name}: {error}; {_START_AGAIN}") from None
    if destination.has_contents:
        results.check_unedited()
    if destination.retry:
        journal.reopen("limit", "error")


def _hashes(lines: Iterable[bytes]) -> np.ndarray:
    return np.fromiter((hash(line.rstrip(b"\r\n")) for line in lines), np.int64)
