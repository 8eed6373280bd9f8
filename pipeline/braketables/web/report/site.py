"""The pages of the report."""

import threading
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from braketables.locations import bundled
from braketables.query.store import Snapshot
from braketables.web.report import figures
from braketables.web.report.book import Book, Table, details, origin_of, place_of
from braketables.web.report.printed import as_grid, as_lines
from braketables.web.report.templating import ASSETS, environment

if TYPE_CHECKING:
    from braketables.web.report.data_docs import SuiteDocs


class _Site(Mapping[str, bytes]):
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._book = snapshot, Book(snapshot)
        self._suites = sorted((bundled("expectations") / "suites").glob("*.json"))
        self._validating = threading.Lock()
        self._made: dict[str, bytes] = {}
        self._templates = environment()
        self._templates.globals.update(
            book=self._book, figures=figures, place_of=place_of, origin_of=origin_of
        )
        self._makers: dict[str, Callable[[], bytes]] = {
            f"assets/{path.name}": path.read_bytes for path in sorted(ASSETS.glob("[!.]*"))
        }
        for name in ("index.html", "plots.html", "misprints.html", "lost.html"):
            self._makers[name] = partial(self._page, name, root="")
        for place, table in enumerate(self._book.tables.values()):
            self._makers[table.path] = partial(self._table_page, table, place)
        self._makers["data-docs/index.html"] = partial(self._docs_page, "data_docs_index.html")
        for suite in self._suites:
            for suffix, part in (("html", "validation"), ("suite.html", "suite")):
                page = partial(self._docs_page, "data_docs_page.html", name=suite.stem, part=part)
                self._makers[f"data-docs/{suite.stem}.{suffix}"] = page

    def __getitem__(self, path: str) -> bytes:
        if path not in self._made:
            self._made[path] = self._makers[path]()
        return self._made[path]

    def __contains__(self, path: object) -> bool:
        return path in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def _page(self, template: str, root: str = "../", **content: Any) -> bytes:
        return self._templates.get_template(template).render(root=root, **content).encode()

    def _table_page(self, table: Table, place: int) -> bytes:
        cells, tables = table.rows["cells"], [None, *self._book.tables.values(), None]
        mark = vars(self._templates.get_template("cells.html").module)["mark"]
        in_lines = table.kind is not None and table.kind.in_lines
        return self._page(
            "table.html",
            table=table,
            source=self._book.sources[table.record["source"]],
            grid=None if in_lines else as_grid(cells),
            lines=as_lines(cells, mark) if in_lines else [],
            details={cell["cell_id"]: details(cell) for cell in cells},
            before=tables[place],
            after=tables[place + 2],
        )

    def _docs(self) -> dict[str, "SuiteDocs"]:
        from braketables.web.report.data_docs import data_docs

        with self._validating:
            return self._snapshot.remember("data docs", lambda: data_docs(self._snapshot, self._suites))

    def _docs_page(self, template: str, **content: Any) -> bytes:
        return self._page(template, docs=self._docs(), names=[each.stem for each in self._suites], **content)


def render_site(snapshot: Snapshot) -> Mapping[str, bytes]:
    """The report's files by relative path, beginning at "index.html".

    Each is made when it is first asked for, so only the Data Docs wait for Great Expectations.
    """
    return _Site(snapshot)
