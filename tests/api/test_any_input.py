"""No request gives a 500, and every answer is as the OpenAPI document says."""

import json
import re

import pytest
import schemathesis
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from braketables import calc
from braketables.calc.examples import EXAMPLES
from braketables.calc.methods.rigging import example_text
from braketables.calc.parameters import parameters_of
from braketables.query.filters import OPERATORS
from braketables.schema.fields import DATASETS
from braketables.web.api import create_app
from braketables.web.api_schema import openapi

SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
CHECKS = (not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance)
EDGES = [
    "0",
    "-0",
    "1",
    "2",
    "4",
    "-1",
    "0.5",
    "1e-6",
    "1e-300",
    "1e9",
    "1e999",
    "nan",
    "1/0",
    "9" * 400,
    "true",
    "null",
]
UNITS = [
    "",
    "",
    "",
    "t",
    "kN",
    "mm",
    "%",
    "bar",
    "km/h",
    '"',
    "°",
    "degC",
    "dB",
    "pi",
    "nan",
    "per",
    "m2",
    "x/y",
]
VALUES = st.one_of(
    st.builds(
        "{}{}".format, st.sampled_from(EDGES) | st.integers(0, 200) | st.floats(0, 1), st.sampled_from(UNITS)
    ),
    st.text(max_size=8),
)


@pytest.fixture(scope="module")
def app():
    return create_app()


@pytest.fixture(scope="module")
def client(app):
    with TestClient(app) as client:
        yield client


@pytest.fixture(scope="module")
def described(app):
    return schemathesis.openapi.from_asgi("/openapi.json", app)


def operations():
    for path, methods in openapi()["paths"].items():
        for method, operation in methods.items():
            yield path, method, GenerationMode.POSITIVE
            if any(parameter["in"] == "query" for parameter in operation["parameters"]):
                yield path, method, GenerationMode.NEGATIVE


@pytest.mark.parametrize(("path", "method", "mode"), list(operations()))
@settings(SEEDED, max_examples=8)
@given(data=st.data())
def test_generated_requests(described, path, method, mode, data):
    data.draw(described[path][method].as_strategy(generation_mode=mode)).call_and_validate(checks=CHECKS)


def assert_answered(reply):
    assert reply.status_code in (200, 400)
    assert reply.status_code == 200 or reply.json()["parameter"]


@pytest.mark.parametrize("name", EXAMPLES)
@settings(SEEDED, max_examples=100)
@given(data=st.data())
def test_a_sound_calculation_with_a_few_odd_values(client, name, data):
    keys = st.sampled_from(list(parameters_of(getattr(calc, name))))
    changes = data.draw(st.dictionaries(keys, VALUES, max_size=3))
    assert_answered(client.get(f"/calc/{name}", params=EXAMPLES[name] | changes))


@settings(SEEDED, max_examples=300)
@given(data=st.data())
def test_any_operator_on_any_column(client, data):
    dataset = data.draw(st.sampled_from(list(DATASETS.values())))
    key = f"{data.draw(st.sampled_from(dataset.columns))}__{data.draw(st.sampled_from(list(OPERATORS)))}"
    assert_answered(client.get(f"/datasets/{dataset.name}", params={key: data.draw(VALUES), "limit": 1}))


@settings(SEEDED, max_examples=100)
@given(data=st.data())
def test_the_railcar_with_an_odd_value(client, data):
    text = example_text()
    old = data.draw(st.sampled_from(list(re.finditer(r'"[^"\n]*"|\b\d[\d.]*', text))))
    new = data.draw(VALUES.map(json.dumps) | st.sampled_from([*EDGES, "[]", "{}", "inf", "1951-03-02"]))
    assert_answered(client.post("/calc/rigging", content=text[: old.start()] + new + text[old.end() :]))
