"""The release gate. Great Expectations takes seconds to import, so that happens only when the gate runs."""

import json
import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from braketables.errors import GateError, InputError
from braketables.read.decode import read_text

if TYPE_CHECKING:
    from great_expectations import ExpectationSuite
    from great_expectations.core import ExpectationSuiteValidationResult

_MOST_NAMED = 25
_REMEDY = (
    "Nothing was published. Look at the cells with `braketables review`, mend the raw text, the layout or "
    "corrections.toml, or, for a floor that is too high, set `least_trusted_share` in the table's layout."
)


@dataclass(frozen=True)
class SuiteRun:
    """A suite, its result, and the frame that it examined."""

    path: Path
    suite: "ExpectationSuite"
    result: "ExpectationSuiteValidationResult"
    frame: pd.DataFrame


def load_great_expectations() -> Any:
    # Unless told not to, it reports usage to its makers.
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    import great_expectations

    return great_expectations


def _read_suite(path: Path, frames: Mapping[str, pd.DataFrame]) -> tuple[str, "ExpectationSuite"]:
    """The name of the frame that a suite is for, and the suite."""
    remedy = "Write it like the bundled suites; docs/relations.md describes the form."
    try:
        content = json.loads(read_text(path))
        dataset = content.get("meta", {}).get("dataset", content["name"])
        suite = load_great_expectations().ExpectationSuite(
            content["name"], expectations=content["expectations"]
        )
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", remedy, path, error.lineno) from None
    except InputError:
        raise
    except Exception as error:  # Great Expectations has no one class for a bad configuration.
        raise InputError(f"not a valid suite: {error}", remedy, path) from None
    if dataset not in frames:
        raise InputError(
            f"there is no dataset {dataset!r}", f"Name the suite after one of: {', '.join(frames)}.", path
        )
    return dataset, suite


def run_suites(
    frames: Mapping[str, pd.DataFrame], suites: Sequence[Path], *, result_format: str = "BOOLEAN_ONLY"
) -> list[SuiteRun]:
    """Validate each frame that has rows against its suites. `result_format` is that of a success."""
    gx = load_great_expectations()
    from great_expectations.data_context.types.base import ProgressBarsConfig

    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    batches = context.data_sources.add_pandas("braketables")
    parameters = {"table_ids": frames["tables"]["table_id"].tolist()}
    runs = []
    for number, path in enumerate(suites):
        dataset, suite = _read_suite(path, frames)
        if len(frame := frames[dataset]):
            asset = batches.add_dataframe_asset(
                dataset if dataset not in batches.get_asset_names() else f"{dataset}-{number}"
            )
            batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                # Rows are named only for a failure, since listing them doubles the time.
                result = batch.validate(suite, result_format=result_format, expectation_parameters=parameters)
                if not result.success:
                    result = batch.validate(
                        suite, result_format="COMPLETE", expectation_parameters=parameters
                    )
            runs.append(SuiteRun(path, suite, result, frame))
    return runs


def _named(run: SuiteRun, outcome: Any) -> list[str]:
    # The lists of values stop at 200; that of the rows' places is whole.
    rows = run.frame.loc[outcome.result.get("unexpected_index_list") or []]
    names = rows.iloc[:, 0].tolist()
    if "trusted_share" in rows:
        names = [
            f"{row.table_id} ({row.trusted_share:.0%} trusted, floor {row.least_trusted_share:.0%})"
            for row in rows.itertuples()
        ]
    elif "cell_ids" in rows and "relation" not in rows:
        names = [f"{name} (cells {cells[:200]})" for name, cells in zip(names, rows["cell_ids"], strict=True)]
    if not names:
        raised = [
            info.get("exception_message") for info in outcome.exception_info.values() if hasattr(info, "get")
        ]
        return [str(next(filter(None, raised), f"observed: {outcome.result.get('observed_value')}"))]
    return names[:_MOST_NAMED] + (
        [f"and {len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    )


def enforce(runs: Sequence[SuiteRun]) -> None:
    """Raise GateError, naming the rows, if any expectation failed."""
    lines = []
    for run in runs:
        for outcome in run.result.results:
            if not outcome.success and (config := outcome.expectation_config):
                wanted = config.description or f"{config.type} {config.kwargs.get('column', '')}"
                lines += [
                    f"  {run.path.name} expects: {wanted}",
                    *(f"    {name}" for name in _named(run, outcome)),
                ]
    if lines:
        raise GateError("\n".join(["the dataset fails its expectations:", *lines]), _REMEDY)
