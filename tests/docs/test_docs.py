import re
import shutil

import pytest

from braketables.query.dictionary import markdown
from braketables.query.filters import OPERATORS
from tests.docs.examples import ROOT, blocks_of, prepare, run_page

PAGES = {
    str(page.relative_to(ROOT)): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
needs_bash = pytest.mark.skipif(not shutil.which("bash"), reason="the shell examples need bash")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BRAKETABLES_DATA", raising=False)
    return tmp_path


@needs_bash
@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if list(blocks_of(text))])
def test_the_examples_run(scratch, name):
    prepare(scratch)
    run_page(PAGES[name], name)


@needs_bash
@pytest.mark.parametrize(
    ("page", "error"),
    [
        ("```sh\nfalse | cat\ntrue\n```", AssertionError),
        ("1. Then:\n\n   ```console\n   $ exit \\\n     3\n   ```", AssertionError),
        ("<!-- exits with 2 -->\n```sh\ntrue\n```", AssertionError),
        ("```python\nx = 0\n```\n```python\n1 / x\n```", ZeroDivisionError),
    ],
)
def test_a_broken_example_fails(scratch, page, error):
    with pytest.raises(error):
        run_page(page, "page")


def test_only_a_reason_excuses_a_block():
    page = "<!-- not run: installs -->\n```sh\na\n```\n\n<!-- not run -->\n```sh\nb\n```\n```toml\nc\n```\n"
    assert [(block.line, block.code) for block in blocks_of(page)] == [(7, "b\n")]


@pytest.mark.parametrize("name", PAGES)
def test_links_between_pages_lead_somewhere(name):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", PAGES[name], flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = (ROOT / name).parent / path if path else ROOT / name
        assert target.exists(), path
        if anchor and target.suffix == ".md":
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_data_dictionary_is_current():
    remedy = "Run: python -m braketables.query.dictionary > docs/data-dictionary.md"
    assert PAGES["docs/data-dictionary.md"] == markdown(), remedy


def test_every_operator_is_documented():
    assert all(f"`{operator}`" in PAGES["docs/querying.md"] for operator in OPERATORS)
