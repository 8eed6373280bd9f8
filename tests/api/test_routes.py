import io
import json
import socket
from pathlib import Path

import pandas as pd
import pytest
from fastapi.testclient import TestClient

from braketables import calc, query
from braketables.calc.methods.rigging import example_text
from braketables.schema.fields import DATASETS
from braketables.web.api import create_app


@pytest.fixture(scope="module")
def client(made):
    return TestClient(create_app(data=made))


def test_the_service_and_the_command_give_the_same_rows(client, run, made):
    reply = client.get(
        "/datasets/piston_forces?brake_type=kbr&stroke_mm__gte=7,5cm&trusted=true&sort=-force_kgf"
    )
    filters = ("brake_type=kbr", "stroke_mm__gte=7,5cm", "--trusted", "--sort", "-force_kgf")
    assert reply.text == run("query", "piston_forces", *filters, "--format", "json", "--data", made)[1]
    assert [row["cell_id"] for row in reply.json()] == ["f9", "f8"]


@pytest.mark.parametrize(
    ("format", "read"), [("json", pd.read_json), ("csv", pd.read_csv), ("parquet", pd.read_parquet)]
)
@pytest.mark.parametrize("form", [".{}?", "?format={}&"])
def test_each_format_has_the_same_filters(client, format, read, form):
    reply = client.get(
        f"/datasets/piston_forces{form.format(format)}where=force_kgf>2800&columns=cell_id,force_kgf&limit=2"
    )
    assert read(io.BytesIO(reply.content)).to_dict("list") == {
        "cell_id": ["f7", "f8"],
        "force_kgf": [2900, 3000],
    }
    assert reply.headers["x-total-count"] == "3"


def test_the_descriptors_files_are_served_as_they_are(client, made):
    for resource in client.get("/datapackage.json").json()["resources"]:
        assert client.get(f"/{resource['path']}").content == (made / resource["path"]).read_bytes()


def test_next_links_walk_every_row_once(client):
    seen, url = [], "/datasets/cells?status__not=verified&sort=status&limit=4"
    while url:
        reply = client.get(url)
        seen += reply.json()
        url = reply.links.get("next", {}).get("url")
    assert seen == client.get("/datasets/cells?status__not=verified&sort=status").json()
    assert len(seen) > 8


@pytest.mark.parametrize(
    "path", ["/", "/datasets", "/datasets/cells.csv", "/cells/f1", "/calc/lever?weight=11", "/docs"]
)
def test_a_current_etag_gives_304(client, path):
    tag = client.get(path).headers["etag"]
    again = client.get(path, headers={"if-none-match": f'"other", W/{tag}'})
    assert (again.status_code, again.content) == (304, b"")
    assert client.get("/datasets/tables", headers={"if-none-match": tag}).status_code == 200


def test_explanations_and_calculators_are_those_of_python(client, made):
    assert client.get("/cells/text/0").json() == query.explain("text/0", data=made).to_dict()
    reply = client.get("/calc/piston-force", params={"cylinder": '10"', "pressure": "3,6 at", "stroke": 120})
    assert reply.json() == calc.piston_force(cylinder=10, pressure=3.6, stroke=120, data=made).to_dict()
    posted = client.post("/calc/rigging", content=example_text())
    assert posted.json() == client.get("/calc/rigging").json() == calc.rigging(text=example_text()).to_dict()


@pytest.mark.parametrize(
    ("path", "status", "parameter"),
    [
        ("/datasets/piston_forces?stroke_mm__gte=x", 400, "stroke_mm__gte"),
        ("/datasets/piston_forces?colour=red", 400, "colour"),
        ("/datasets/piston_forces?brake_type=Ksbr", 400, "brake_type"),
        ("/datasets/piston_forces?mode=direct&mode=automatic", 400, "mode"),
        ("/datasets/piston_forces?limit=-1", 400, "limit"),
        ("/datasets/piston_forces?limit=1&limit=2", 400, "limit"),
        ("/datasets/piston_forces?data=elsewhere", 400, "data"),
        ("/datasets/piston_forces.csv?format=json", 400, "format"),
        ("/datasets/piston", 404, "dataset"),
        ("/cells/none", 404, "cell_id"),
        ("/calc/wagons", 404, "calculator"),
        ("/calc/wagon?weight=14t", 400, "braked"),
        ("/calc/lever?weight=11&untrusted=maybe", 400, "untrusted"),
        ("/calc/lever?weight=11&data=elsewhere", 400, "data"),
        ("/calc/rigging?file=railcar.toml", 400, "file"),
        ("/calc/locomotive?coupled_weight=50t", 409, None),
        ("/nowhere", 404, None),
    ],
)
def test_errors_have_one_form_and_name_the_parameter(client, made, path, status, parameter):
    reply = client.get(path)
    assert reply.headers["content-type"] == "application/problem+json"
    assert list(reply.json()) == ["title", "status", "detail", "remedy", "parameter"]
    assert (reply.status_code, reply.json()["parameter"]) == (status, parameter)
    assert str(made) not in reply.text


@pytest.mark.parametrize(
    ("body", "status", "detail"),
    [(b"\nname = ", 400, "body, line 2"), (b"\0\1", 400, "body"), (b"#" * 70000, 413, "larger")],
    ids=str.split("syntax binary size"),
)
def test_a_bad_body_is_named(client, body, status, detail):
    reply = client.post("/calc/rigging", content=body)
    assert reply.status_code == status
    assert detail in reply.json()["detail"]


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_nothing_can_be_written(client, method):
    reply = client.request(method, "/datasets/cells")
    assert (reply.status_code, json.loads(reply.text)["status"]) == (405, 405)
    assert "GET" in reply.headers["allow"]


def test_the_docs_page_lists_every_route_and_needs_no_internet(client):
    page = client.get("/docs").text
    assert all(f" {path}</code>" in page for path in client.get("/openapi.json").json()["paths"])
    assert "//" not in page.partition("<script>")[0]


def test_every_dataset_of_the_registry_is_described_and_served_from_format_1():
    client = TestClient(create_app(data=Path(__file__).parents[1] / "formats" / "1" / "curated"))
    described = client.get("/openapi.json").json()["paths"]
    assert {each["name"] for each in client.get("/datasets").json()} == set(DATASETS)
    for name, dataset in DATASETS.items():
        assert set(dataset.columns) <= {
            each["name"] for each in described[f"/datasets/{name}"]["get"]["parameters"]
        }
        for ending in ("json", "csv", "parquet"):
            assert client.get(f"/datasets/{name}.{ending}").status_code == 200
    assert client.get("/").status_code == 200


def test_the_client_is_told_how_an_ambiguous_number_was_read(client):
    assert "1.200" in client.get("/datasets/piston_forces?stroke_mm=1.200").headers["x-note"]
    assert "x-note" not in client.get("/datasets/piston_forces?stroke_mm=1200").headers


def test_a_gap_in_the_tables_is_named(client):
    assert client.get("/calc/piston-force?cylinder=33&pressure=3.6&stroke=100").json()["gap"] == "not printed"


def test_a_port_in_use_is_reported(run, made):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, err = run("serve", "--port", taken.getsockname()[1], "--data", made)
    assert code == 6
    assert "cannot listen on 127.0.0.1" in err
