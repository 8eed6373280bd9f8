import json

from braketables.publish.package import package_files


def descriptor(**rights):
    sources = [{"name": name, "title": name, "rights": text} for name, text in rights.items()]
    return json.loads(package_files({}, sources)["datapackage.json"])


def test_unknown_rights_grant_no_licence():
    described = descriptor(handbook="unknown", drawing="unknown")
    assert described["licenses"] == [
        {"name": "notspecified", "title": "Rights in handbook, drawing: unknown"}
    ]
    assert described["braketables:rights"].endswith("Rights in handbook, drawing: unknown.")


def test_only_a_plain_statement_names_a_licence():
    described = descriptor(a="Public domain", b="cc0-1.0", c="not public domain", d="CC-BY-4.0, perhaps")
    assert [each["name"] for each in described["licenses"]] == ["other-pd", "CC0-1.0", *2 * ["notspecified"]]
