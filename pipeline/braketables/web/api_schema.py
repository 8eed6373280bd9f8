"""The OpenAPI document, made from the field registry and the calculators' signatures.

FastAPI would write it only for routes that declare their parameters, and it validates every declared one on
each request. A dataset has one for each column, and with them a filtered query misses the target of
benchmarks/http_load.py (see docs/benchmarks.md). Nor can `column__operator` be declared. So the routes read
their own parameters, and tests/api/test_any_input.py holds them to this document.
"""

from typing import Any

from braketables.calc.examples import EXAMPLES
from braketables.calc.methods.rigging import example_text
from braketables.calc.parameters import parameters_of
from braketables.distribution import VERSION
from braketables.query.filters import OPERATORS
from braketables.schema.fields import DATASETS, Dataset, Field
from braketables.schema.status import Status
from braketables.web.api_calc import CALCULATORS
from braketables.web.api_replies import JSON, MEDIA_TYPES, PROBLEM

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_NUMBER: Schema = {"type": "number"}
_FLAG: Schema = {"type": "boolean"}
_COUNT: Schema = {"type": "integer", "minimum": 0, "maximum": 10**15 - 1}
_STATUSES = [str(status) for status in Status]
_DESCRIPTION = (
    "Historic railway brake tables, checked against their own arithmetic. No basis for approving a vehicle. "
    f"Filter a dataset with column=value or column__operator=value. Operators: {', '.join(OPERATORS)}. "
    "Numbers may have units and decimal commas."
)


def _or_null(kind: str) -> Schema:
    return {"type": [kind, "null"]}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _described(field: Field) -> str:
    return f"{field.description} ({field.unit})." if field.unit else f"{field.description}."


def _row(dataset: Dataset) -> Schema:
    """No column is required, since `columns` may leave it out."""
    properties = {
        field.name: {
            **({"type": field.type} if field.required else _or_null(field.type)),
            "description": _described(field),
        }
        for field in dataset.fields
    }
    return {"type": "object", "description": dataset.description, "properties": properties}


def _components() -> Schema:
    bound, unit = _or_null("number"), _or_null("string")
    result = _object(
        calculator=_TEXT,
        status={
            "enum": [*_STATUSES, None],
            "description": "The weakest among the data used; null if none was.",
        },
        interpolated=_FLAG,
        extrapolated=_FLAG,
        violations=_list(
            _object(rule_id=_TEXT, message=_TEXT, value=_NUMBER, least=bound, most=bound, binding=_FLAG)
        ),
        notes=_list(_TEXT),
        unconfirmed=_list(_TEXT),
        inputs={"type": "object", "additionalProperties": _object(value={}, unit=unit)},
        steps=_list(_object(name=_TEXT, formula=_TEXT, expression=_TEXT, value=_NUMBER, unit=_TEXT)),
        cells=_list(_object(cell_id=_TEXT, value=bound, unit=unit, status={"enum": _STATUSES})),
    )
    explanation = _object(
        cell_id=_TEXT,
        raw_text=_TEXT,
        raw_line=_or_null("string"),
        value=bound,
        status={"enum": _STATUSES},
        trusted=_FLAG,
        reason=_TEXT,
        candidates=_list(_object(value=bound, chosen=_FLAG, as_read=_FLAG)),
        relations=_list({"type": "object"}),
    )
    problem = _object(title=_TEXT, status=_COUNT, detail=_TEXT, remedy=_TEXT, parameter=_or_null("string"))
    problem["properties"]["gap"] = {**_TEXT, "description": "Why the tables lack what a calculator needs."}
    column = _object(column=_TEXT, type=_TEXT, unit=unit, description=_TEXT)
    return {
        **{name: _row(dataset) for name, dataset in DATASETS.items()},
        "Dataset": _object(name=_TEXT, description=_TEXT, rows=_COUNT, path=_TEXT, fields=_list(column)),
        "Explanation": {**explanation, "description": "These, and the other columns of cells."},
        "Result": {**result, "description": "These, and the calculator's own values, such as force_kgf."},
        "Problem": problem,
    }


def _parameter(name: str, description: str, schema: Schema, **more: Any) -> Schema:
    return {"name": name, "in": "query", "description": description, "schema": schema, **more}


def _operation(
    name: str, tag: str, text: str, parameters: list[Schema], answer: Schema, **more: Any
) -> Schema:
    summary, _, rest = text.partition("\n")
    failure = {
        "description": "What is wrong, and the remedy.",
        "content": {PROBLEM: {"schema": _ref("Problem")}},
    }
    return {
        "operationId": name.replace("-", "_"),
        "tags": [tag],
        "summary": summary,
        "description": " ".join(rest.split()),
        "parameters": parameters,
        "responses": {
            "200": {"description": summary, "content": {JSON: {"schema": answer}}},
            "304": {"description": "The ETag in If-None-Match is still current."},
            "4XX": failure,
        },
        **more,
    }


def _filter(field: Field) -> Schema:
    """Numbers are texts here, since they may have a unit."""
    if field.choices:
        return {**_TEXT, "enum": [*field.choices, *(() if field.required else ("null", ""))]}
    return _FLAG if field.type == "boolean" else _TEXT


def _dataset_operation(dataset: Dataset) -> Schema:
    parameters = [_parameter(field.name, _described(field), _filter(field)) for field in dataset.fields]
    columns = dataset.columns
    parameters += [
        _parameter("where", "Filters with operators, such as confidence__gte=0.99.", _list(_TEXT)),
        _parameter("trusted", "Only verified, corrected and inferred rows.", _FLAG),
        _parameter("columns", "Columns to give.", _list({**_TEXT, "enum": columns}), explode=False),
        _parameter(
            "sort",
            "Columns to sort by, descending after a minus sign.",
            _list({**_TEXT, "enum": [*columns, *(f"-{name}" for name in columns)]}),
            explode=False,
        ),
        _parameter("limit", "The most rows to give; all by default.", _COUNT),
        _parameter("offset", "Rows to skip.", _COUNT),
        _parameter(
            "format", "May also be the path's ending, as in .csv.", {**_TEXT, "enum": list(MEDIA_TYPES)}
        ),
    ]
    operation = _operation(
        dataset.name, "Datasets", dataset.description, parameters, _list(_ref(dataset.name))
    )
    success = operation["responses"]["200"]
    success["content"] |= {MEDIA_TYPES["csv"]: {}, MEDIA_TYPES["parquet"]: {}}
    success["headers"] = {
        "X-Total-Count": {"description": "Matching rows before paging.", "schema": _COUNT},
        "Link": {"description": "The next page, if there is one.", "schema": _TEXT},
        "X-Note": {"description": "How an ambiguous number in a filter was read.", "schema": _TEXT},
    }
    return operation


def _calculator_path(name: str) -> Schema:
    calculator, example = CALCULATORS[name], EXAMPLES.get(name.replace("-", "_"), {})
    parameters = [
        _parameter(key, each.about.help, _FLAG if each.is_flag else _TEXT, required=each.required)
        | ({"example": example[key]} if key in example else {})
        for key, each in parameters_of(calculator).items()
    ]
    text = calculator.__doc__ or ""
    if name != "rigging":
        return {"get": _operation(f"calc_{name}", "Calculators", text, parameters, _ref("Result"))}
    body = {"required": True, "content": {"text/plain": {"schema": _TEXT, "example": example_text()}}}
    posted = "Block forces, block pressure and braking percentage of the rigging in the body, which is TOML."
    return {
        "get": _operation(
            "calc_rigging_example", "Calculators", "The Danish railcar.", parameters, _ref("Result")
        ),
        "post": _operation(
            "calc_rigging", "Calculators", posted, parameters, _ref("Result"), requestBody=body
        ),
    }


def openapi() -> Schema:
    cell_id = _parameter("cell_id", "From a cell_id or cell_ids column.", _TEXT, required=True) | {
        "in": "path"
    }
    why = "A cell's raw line, candidates and relations, and why its value won."
    listing = "The datasets, with their sizes and columns."
    return {
        "openapi": "3.1.0",
        "info": {"title": "braketables", "version": VERSION, "description": _DESCRIPTION},
        "paths": {
            "/datasets": {"get": _operation("datasets", "Datasets", listing, [], _list(_ref("Dataset")))},
            **{f"/datasets/{name}": {"get": _dataset_operation(each)} for name, each in DATASETS.items()},
            "/cells/{cell_id}": {
                "get": _operation("explain", "Datasets", why, [cell_id], _ref("Explanation"))
            },
            "/datapackage.json": {
                "get": _operation(
                    "descriptor", "Datasets", "The Data Package descriptor.", [], {"type": "object"}
                )
            },
            **{f"/calc/{name}": _calculator_path(name) for name in CALCULATORS},
        },
        "components": {"schemas": _components()},
    }
