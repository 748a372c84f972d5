"""Pages in headless Chromium. `open_page(path)` gives a Playwright page, and fails the test if
that page logs an error or asks for anything."""

import os
import shutil
from pathlib import Path

import pytest

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 844}


@pytest.fixture(scope="module")
def chromium():
    # Not for the session: Playwright keeps an event loop running, which Dask's tests would meet.
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if not executable:
        reason = "Chromium is not installed (on Debian: apt-get install chromium)"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu"])
        yield browser
        browser.close()


class Visit:
    """One page, with all that it logged and asked for."""

    def __init__(self, browser, path, phone=False):
        self.url, self.errors, self.requests = Path(path).resolve().as_uri(), [], []
        self.context = browser.new_context(
            viewport=PHONE if phone else DESKTOP, has_touch=phone, is_mobile=phone, offline=True
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("console", self._logged)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.on("dialog", self._opened_dialog)
        self.page.on("request", self._requested)
        self.page.goto(self.url)
        settle(self.page)

    def _logged(self, message):
        # A request that the page's own policy blocks shows up here too.
        if message.type == "error":
            self.errors.append(message.text)

    def _opened_dialog(self, dialog):
        self.errors.append(f"a dialog opened: {dialog.message}")
        dialog.dismiss()

    def _requested(self, request):
        if request.url != self.url and not request.url.startswith("data:"):
            self.requests.append(request.url)


def settle(page):
    """Wait until the plots have been drawn."""
    page.evaluate(
        """async () => {
            const frame = () => new Promise(requestAnimationFrame);
            const busy = () => document.querySelector("[aria-busy=true]")
                || window.Bokeh?.documents.some((plot) => !plot.is_idle);
            for (let waited = 0; busy(); waited++) {
                if (waited > 1800) throw new Error("a plot was never drawn");
                await frame();
            }
            for (let more = 0; more < 3; more++) await frame();
        }"""
    )


@pytest.fixture
def open_page(chromium):
    visits = []

    def open_page(path, phone=False):
        visits.append(Visit(chromium, path, phone))
        return visits[-1].page

    yield open_page
    for visit in visits:
        visit.context.close()
    assert [error for visit in visits for error in visit.errors] == []
    assert [request for visit in visits for request in visit.requests] == []
