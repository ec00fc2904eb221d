"""What an experiment found, as plain data that any page can draw."""

import csv
import io
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from generator import InputError
from leaderboard.experiments.page import render

if TYPE_CHECKING:
    import pandas

Cell = str | int | float | None
Verdict = Literal["agrees", "partly", "disagrees"]


@dataclass(frozen=True)
class Claim:
    """A claim of the paper, and what this run found of it."""

    claim: str
    finding: str
    verdict: Verdict


@dataclass(frozen=True)
class Table:
    """`name` is unique in its report, and serves as a file name. None stands for an undefined value."""

    name: str
    columns: list[str]
    rows: list[list[Cell]]

    def to_frame(self) -> "pandas.DataFrame":
        """The same columns and rows as a pandas table."""
        import pandas

        return pandas.DataFrame(self.rows, columns=self.columns)


@dataclass(frozen=True)
class Section:
    """`figure` is a plotly figure as JSON, without a template, so that the page can choose its colours."""

    title: str
    text: str
    figure: dict[str, Any] | None = None
    table: Table | None = None


@dataclass(frozen=True)
class Report:
    """All text is plain, with a blank line between paragraphs."""

    title: str
    method: str
    claims: list[Claim]
    sections: list[Section]

    @property
    def tables(self) -> dict[str, Table]:
        return {section.table.name: section.table for section in self.sections if section.table}

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data, with no NaN."""
        return asdict(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Report":
        sections = [
            Section(each["title"], each["text"], each["figure"], each["table"] and Table(**each["table"]))
            for each in data["sections"]
        ]
        return cls(data["title"], data["method"], [Claim(**each) for each in data["claims"]], sections)

    def csv(self, table_name: str) -> bytes:
        if table_name not in self.tables:
            raise InputError(f"there is no table {table_name!r}: the report has {', '.join(self.tables)}")
        table, out = self.tables[table_name], io.StringIO()
        csv.writer(out, lineterminator="\n").writerows([table.columns, *table.rows])
        return out.getvalue().encode()

    def html(self) -> str:
        """One page that needs no other file and no network."""
        return render(self.to_dict())
