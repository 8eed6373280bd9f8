"""Great Expectations' Data Docs for a published dataset. Importing this module takes seconds.

Its renderers and block templates make the content. Only its page frame and its folding block are
replaced, since they load scripts and styles from the internet.
"""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, FileSystemLoader
from markupsafe import Markup

from braketables.publish.gate import SuiteRun, run_suites
from braketables.publish.gate_frames import Frames, recorded_checks
from braketables.publish.integrity import candidate_of
from braketables.query.store import Snapshot
from braketables.web.report.templating import TEMPLATES

_ICON = re.compile(r'<i class="fas (fa-[\w-]+)[^"]*"[^>]*></i>')
_ICONS = {"fa-check-circle": ("met", "✓"), "fa-times": ("failed", "✗")}


@dataclass(frozen=True)
class SuiteDocs:
    success: bool
    evaluated: int
    met: int
    rows: int
    validation: Markup
    suite: Markup


def _escaped(found: Any) -> Any:
    """The templates of Great Expectations put some observed values into the page as they are."""
    if isinstance(found, dict):
        return {key: _escaped(value) for key, value in found.items()}
    if isinstance(found, list | tuple):
        return [_escaped(value) for value in found]
    return html.escape(found) if isinstance(found, str) else found


def _icon(found: re.Match[str]) -> str:
    meaning, sign = _ICONS.get(found[1], ("error", "!"))
    return f'<b class="outcome {meaning}" role="img" aria-label="{meaning}">{sign}</b>'


def _documents(runs: Sequence[SuiteRun]) -> dict[str, SuiteDocs]:
    from great_expectations.render.renderer import ExpectationSuitePageRenderer, ValidationResultsPageRenderer
    from great_expectations.render.view import DefaultJinjaPageView

    view: Any = DefaultJinjaPageView()
    view.env.loader = ChoiceLoader([FileSystemLoader(TEMPLATES / "data_docs"), view.env.loader])
    documents = {}
    for run in runs:
        result: Any = run.result
        name = run.path.stem
        # Without the time of loading, one dataset always gives the same pages.
        result.meta["batch_markers"].pop("ge_load_time", None)
        result.meta["run_id"] = {"run_name": "report", "run_time": "not recorded"}
        result.meta["batch_kwargs"] = {"data_asset_name": name}
        for outcome in result.results:
            outcome.result = _escaped(outcome.result)
        validation = _ICON.sub(_icon, view.render(ValidationResultsPageRenderer().render(result)))
        validation = re.sub(r'href="[./]*expectations/[^"]*"', f'href="{name}.suite.html"', validation)
        documents[name] = SuiteDocs(
            bool(result.success),
            result.statistics["evaluated_expectations"],
            result.statistics["successful_expectations"],
            len(run.frames.frame(run.dataset)),
            Markup(validation),
            Markup(view.render(ExpectationSuitePageRenderer().render(run.suite))),
        )
    return documents


def data_docs(snapshot: Snapshot, suites: Sequence[Path]) -> dict[str, SuiteDocs]:
    """Run `suites` on the dataset. What only a build knows, such as the verdicts, is not checked again."""
    tables = {name: snapshot.table(name) for name in snapshot.names}
    has_labels = "labels" in snapshot.stored_table("cells").column_names
    frames = Frames(candidate_of(tables, None, has_labels), recorded_checks(tables["cells"]))
    return _documents(run_suites(frames, suites, result_format="BASIC"))
