import base64

import pytest

from tests.report.browser import CHROMIUM, open_browser

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")
SHOWN_MAPS = "[...document.querySelectorAll('.map svg')].filter(map => map.checkVisibility()).map(map => map.ariaLabel)"
BROKEN_LINKS = "[...document.links].map(link => link.hash).filter(hash => !document.getElementById(hash.slice(1)))"


@pytest.fixture(scope="module")
def browser():
    with open_browser() as browser:
        yield browser


def test_the_browser_would_notice_errors_and_requests(browser, tmp_path):
    (tmp_path / "bad.html").write_text('<img src="missing.png"><svg><path d="nonsense"/></svg>')
    messages, requests = browser.visit(tmp_path / "bad.html")
    assert "nonsense" in str(messages)
    assert requests == [(tmp_path / "missing.png").as_uri()]


@pytest.mark.parametrize("width", [1200, 360])
@pytest.mark.parametrize("results", ["searched", "studied", "tuned"])
def test_a_page_is_silent_offline_and_fits_the_screen(results, width, browser, request):
    assert browser.visit(request.getfixturevalue(results) / "report.html", width) == ([], [])
    assert browser.evaluate("document.documentElement.scrollWidth") <= width
    assert browser.evaluate("document.querySelector('svg[role=img]').getBoundingClientRect().height") > 80
    assert browser.evaluate(BROKEN_LINKS) == []


def test_the_map_switches_on_screen_and_prints_every_view(browser, searched):
    browser.visit(searched / "report.html")
    assert browser.evaluate(SHOWN_MAPS) == ["Map: Change in delay"]
    browser.evaluate("document.querySelector('label[for=map-2]').click()")
    assert browser.evaluate(SHOWN_MAPS) == ["Map: Spillback"]
    assert base64.b64decode(browser.call("Page.printToPDF")["data"]).startswith(b"%PDF")
    browser.visit(searched / "report.html", width=690)  # A4, less the margins
    browser.call("Emulation.setEmulatedMedia", media="print")
    shown, width = browser.evaluate(SHOWN_MAPS), browser.evaluate("document.documentElement.scrollWidth")
    browser.call("Emulation.setEmulatedMedia", media="")
    assert len(shown) == 3 and width <= 690
