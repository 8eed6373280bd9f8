import os
import shutil
import threading
import time
from contextlib import ExitStack

import pytest
import uvicorn

from braketables.web.report import write_report
from braketables.web.review.routes import create_app
from braketables.web.review.serving import listen
from braketables.web.review.state import ReviewState
from braketables.workflows.build import build
from tests.query.made_data import empty, run
from tests.web.sample import write_long_source, write_source

__all__ = ["empty", "run"]

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
NO_BACKGROUND_TRAFFIC = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def raw(tmp_path):
    return write_source(tmp_path / "raw")


@pytest.fixture
def corrections(raw):
    return raw / "book" / "corrections.toml"


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    return build(write_source(folder / "raw"), folder / "curated").out


@pytest.fixture(scope="session")
def site(built, tmp_path_factory):
    return write_report(tmp_path_factory.mktemp("site"), data=built).parent


@pytest.fixture
def review(raw):
    review = ReviewState(raw)
    yield review
    review.wait()


@pytest.fixture
def long_review(raw):
    """A review with a second source, of many doubtful cells."""
    review = ReviewState(write_long_source(raw))
    yield review
    review.wait()


@pytest.fixture
def serve():
    """Starts the review page of a review, and gives its address."""

    def start(review):
        listener = stack.enter_context(listen(0))
        server = uvicorn.Server(uvicorn.Config(create_app(review, "model"), log_level="warning"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        while thread.is_alive() and not server.started:
            time.sleep(0.01)
        return f"http://127.0.0.1:{listener.getsockname()[1]}/"

    with ExitStack() as stack:
        yield start


# Not for the whole session: Playwright's event loop would get in the way of other tests' own.
@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("BRAKETABLES_BROWSER")
    program = next(filter(None, map(shutil.which, [named] if named else BROWSERS)), None)
    if program is None:
        give_up = pytest.fail if os.environ.get("BRAKETABLES_REQUIRE_BROWSER") else pytest.skip
        give_up("browser tests need Chromium: put it on PATH, or name it in $BRAKETABLES_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=NO_BACKGROUND_TRAFFIC)


@pytest.fixture
def open_page(browser):
    """Opens a tab. A script that fails, raw text that runs or a request off the site fails the test."""
    context, faults = browser.new_context(), []

    def open_tab(address, width=1280, height=800):
        def on_request(request):
            if not request.url.startswith((home, "data:")):
                faults.append(request.url)

        home = "file://" if address.startswith("file:") else address.partition("#")[0]
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
        page.on("request", on_request)
        page.goto(address)
        return page

    yield open_tab
    assert not any(page.evaluate("window.hacked") for page in context.pages)
    context.close()
    assert not faults
