"""The release gate: runs the suites. Great Expectations takes seconds to import, so that is put off."""

import json
import logging
import os
import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from braketables.errors import GateError, InputError
from braketables.publish.gate_frames import INTEGRITY, Frames
from braketables.read.decode import read_text

if TYPE_CHECKING:
    from great_expectations import ExpectationSuite
    from great_expectations.core import ExpectationSuiteValidationResult

_MOST_NAMED = 25
_MOST_CHARACTERS_OF_CELLS = 200
# Failures of these severities are reported, and the build goes on.
_MERE_NOTES = ("warning", "info")
_COLUMN_KEYS = ("column", "column_A", "column_B")

_REMEDY = (
    "Nothing was published. Compare the cells with the print in `braketables review`, then mend the raw "
    "text, the table's layout or corrections.toml. If the rows are right, correct the expectation."
)
_REMEDY_FOR_INTEGRITY = (
    "Nothing was published. The rows do not match the cells that they were made from. Unless two layouts "
    "give the same id, this is a fault in braketables: please report it, with the source."
)


@dataclass(frozen=True)
class SuiteRun:
    """A suite and its result. `dataset` names the one of `frames` that it examined."""

    path: Path
    suite: "ExpectationSuite"
    result: "ExpectationSuiteValidationResult"
    dataset: str
    frames: Frames


def load_great_expectations() -> Any:
    # Unless told not to, it reports usage to its makers.
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    import great_expectations

    return great_expectations


@cache
def _batch_definition() -> Any:
    """One serves all frames, since each further one makes Great Expectations rewrite its configuration."""
    gx = load_great_expectations()
    from great_expectations.data_context.types.base import ProgressBarsConfig

    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("braketables").add_dataframe_asset("dataset")
    return asset.add_batch_definition_whole_dataframe("all")


def _read_suite(path: Path, datasets: Collection[str]) -> tuple[str, "ExpectationSuite"]:
    """The name of the frame that a suite is for, and the suite."""
    remedy = "Write it like the bundled suites; docs/building.md describes the form."
    try:
        content = json.loads(read_text(path))
        dataset = str(content.get("meta", {}).get("dataset", content["name"]))
        suite = load_great_expectations().ExpectationSuite(
            content["name"], expectations=content["expectations"]
        )
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", remedy, path, error.lineno) from None
    except InputError:
        raise
    except Exception as error:  # Great Expectations has no one class for a bad configuration.
        raise InputError(f"not a valid suite: {error}", remedy, path) from None
    if dataset not in datasets:
        raise InputError(
            f"there is no dataset {dataset!r}", f"Name the suite after one of: {', '.join(datasets)}.", path
        )
    return dataset, suite


def _columns_examined(suite: "ExpectationSuite") -> set[str] | None:
    """None if it may need any. Great Expectations hashes all that it is given, which is slow for `cells`."""
    columns = set()
    for expectation in suite.expectations:
        named = [getattr(expectation, key) for key in _COLUMN_KEYS if hasattr(expectation, key)]
        if not named or any(getattr(expectation, key, None) for key in ("row_condition", "column_index")):
            return None
        columns.update(named)
    return columns


def run_suites(
    frames: Frames, suites: Sequence[Path], *, result_format: str = "BOOLEAN_ONLY"
) -> list[SuiteRun]:
    """Validate each suite's frame, even one without rows. `result_format` is that of a success."""
    definition = _batch_definition()
    parameters = {"table_ids": frames.frame("tables", {"table_id"})["table_id"].tolist()}
    runs = []
    for path in suites:
        dataset, suite = _read_suite(path, frames.names)
        batch = definition.get_batch({"dataframe": frames.frame(dataset, _columns_examined(suite))})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Rows are named only for a failure, since listing them doubles the time.
            result = batch.validate(suite, result_format=result_format, expectation_parameters=parameters)
            if not result.success:
                result = batch.validate(suite, result_format="COMPLETE", expectation_parameters=parameters)
        runs.append(SuiteRun(path, suite, result, dataset, frames))
    return runs


def _raised(outcome: Any) -> str | None:
    """The error that kept an expectation from being worked out."""
    errors = [outcome.exception_info or {}, *(outcome.exception_info or {}).values()]
    messages = (each.get("exception_message") for each in errors if hasattr(each, "get"))
    return next(map(str, filter(None, messages)), None)


def _named(run: SuiteRun, outcome: Any) -> list[str]:
    # The lists of values stop at 200; that of the rows' places is whole.
    if not (places := outcome.result.get("unexpected_index_list")):
        return [_raised(outcome) or f"observed: {outcome.result.get('observed_value')}"]
    rows = run.frames.frame(run.dataset).loc[places[:_MOST_NAMED]]
    names = rows.iloc[:, 0].tolist()
    if run.dataset == INTEGRITY:
        names = rows[outcome.expectation_config.kwargs.get("column", rows.columns[0])].tolist()
    elif "trusted_share" in rows:
        names = [
            f"{row.table_id} ({row.trusted_share:.0%} trusted, floor {row.least_trusted_share:.0%})"
            for row in rows.itertuples()
        ]
    elif "cell_ids" in rows and "relation" not in rows:
        names = [
            f"{name} (cells {str(cells)[:_MOST_CHARACTERS_OF_CELLS]})"
            for name, cells in zip(names, rows["cell_ids"], strict=True)
        ]
    return names + ([f"and {len(places) - _MOST_NAMED} more"] if len(places) > _MOST_NAMED else [])


def enforce(runs: Sequence[SuiteRun]) -> list[str]:
    """Raise GateError, naming the rows, if an expectation failed. Those of a lesser severity become notes."""
    notes, failures, remedy = [], [], _REMEDY
    for run in runs:
        for outcome in run.result.results:
            if outcome.success:
                continue
            config: Any = outcome.expectation_config
            wanted = config.description or f"{config.type} {config.kwargs.get('column', '')}".strip()
            heading, names = f"{run.path.name} expects: {wanted}", _named(run, outcome)
            # As in Great Expectations, one that cannot be worked out is critical whatever its severity.
            if config.severity.value in _MERE_NOTES and not _raised(outcome):
                notes.append(f"{heading} ({config.severity.value}). Not met: {', '.join(map(str, names))}")
            else:
                failures += [f"  {heading}", *(f"    {name}" for name in names)]
                remedy = _REMEDY_FOR_INTEGRITY if run.dataset == INTEGRITY else remedy
    if failures:
        raise GateError("\n".join(["the dataset fails its expectations:", *failures]), remedy)
    return notes
