"""The charts of the figures that the kinds of table declare."""

from collections.abc import Iterator

from braketables.kinds import KINDS
from braketables.kinds.plots import Figure, Rows
from braketables.web.report.book import Book, Source, Table
from braketables.web.report.charts import Chart


def _charts(figure: Figure, rows: Rows, source: Source) -> list[Chart]:
    return [Chart(plot, small=figure.small) for plot in figure.plots(rows, source.rows)]


def of_table(table: Table, book: Book) -> list[tuple[Figure, list[Chart]]]:
    """Each figure of the table's kind that has anything to show."""
    source = book.sources[table.record["source"]]
    drawn = [
        (figure, _charts(figure, table.rows, source)) for figure in (table.kind.figures if table.kind else ())
    ]
    return [(figure, charts) for figure, charts in drawn if charts]


def _parts(figure: Figure, book: Book) -> Iterator[tuple[Source, Table | None, list[Chart]]]:
    for source in book.sources.values():
        tables = [table for table in source.tables if table.kind and figure in table.kind.figures]
        if not figure.by_source:
            yield from ((source, table, _charts(figure, table.rows, source)) for table in tables)
        elif tables:
            yield source, None, _charts(figure, source.rows, source)


def of_book(book: Book) -> list[tuple[Figure, list[tuple[Source, Table | None, list[Chart]]]]]:
    """Each figure that has anything to show, with its charts by source or by table."""
    figures = dict.fromkeys(figure for kind in KINDS.values() for figure in kind.figures)
    drawn = [(figure, [part for part in _parts(figure, book) if part[2]]) for figure in figures]
    return [(figure, parts) for figure, parts in drawn if parts]
