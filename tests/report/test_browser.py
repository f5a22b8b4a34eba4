"""The report in a real browser."""

import shutil

import pytest

from tests.report.browser import running
from tests.report.pages import ATTACK, HOSTILE, checked, shipped
from verifier.report.html import render

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with running(CHROMIUM, tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Afterwards, the page must have loaded nothing else and caused no complaint."""
    path = tmp_path / "report.html"

    def show(file, **how):
        path.write_text(render([file], "verify station.ilk"), encoding="utf-8")
        browser.open(path, **how)

    yield show
    assert [each["request"]["url"] for each in browser.happened("Network.requestWillBeSent")] == [path.as_uri()]
    for complaint in ("Log.entryAdded", "Runtime.exceptionThrown", "Page.javascriptDialogOpening"):
        assert browser.happened(complaint) == []


def test_choosing_a_route_highlights_its_way(browser, show):
    show(shipped("faulty/head-on.ilk"))
    covered = """[...document.querySelectorAll('.sheet [font-style=italic] text')].filter(label =>
        e.isPointInStroke(new DOMPoint(label.x.baseVal[0].value, 0))).map(label => label.textContent)"""
    assert browser.each(".sheet .chosen", covered) == [[]]
    browser.click(".routes tbody:nth-of-type(3) button")
    assert browser.each(".sheet .chosen", covered) == [["West"]]
    assert browser.each(".chooser output") == ["W to West"]
    assert browser.each(".current button") == browser.each(".chooser option:checked") == ["West_out"]
    assert 0 <= browser.each(".sheet", "e.getBoundingClientRect().top")[0] < browser.value("innerHeight")
    for choice, sections in (("0", ["Platform"]), ("", [])):
        browser.each(".chooser select", f"(e.value = '{choice}', e.dispatchEvent(new Event('change')))")
        assert browser.each(".sheet .chosen", covered) == [sections]


def test_a_counterexample_is_stepped_through(browser, show):
    show(shipped("faulty/head-on.ilk"))
    story = "#" + browser.each(".violation", "e.id")[-1]
    frames = browser.each(f"{story} li .frames", "e.innerHTML")

    def shown():
        (number,) = browser.each(f"{story} [aria-current] .number")
        assert browser.each(f"{story} output") == [f"Step {number} of {len(frames) - 1}"]
        assert browser.each(f"{story} .frames", "e.checkVisibility() && e.innerHTML") == [
            *[False] * len(frames),
            frames[int(number)],
        ]
        return int(number)

    assert shown() == 0
    browser.click(f"{story} button:last-of-type")
    assert shown() == 1
    browser.click(f"{story} .steps > li:last-child")
    browser.click(f"{story} button:last-of-type")
    assert shown() == len(frames) - 1
    browser.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowLeft")
    assert shown() == len(frames) - 2


@pytest.mark.parametrize("how", [{"scripts": False}, {"media": "print"}], ids=["without script", "in print"])
def test_every_frame_is_shown(browser, show, how):
    show(shipped("faulty/head-on.ilk"), **how)
    assert set(browser.each(".steps svg", "e.checkVisibility()")) == {True}
    assert not any(browser.each(".stage, .chooser", "e.checkVisibility()"))


def test_labels_as_the_browser_sets_them_do_not_collide(browser, show):
    show(shipped("tranzytna.ilk"))
    boxes = browser.each(".sheet text", "(b => [b.x, b.y + 2, b.x + b.width, b.y + b.height - 2])(e.getBBox())")
    assert len(boxes) > 40
    for n, (left, top, right, bottom) in enumerate(boxes):
        assert not [box for box in boxes[:n] if box[0] < right and left < box[2] and box[1] < bottom and top < box[3]]


def test_hostile_names_stay_text(browser, show, tmp_path):
    (tmp_path / "a.ilk").write_text(HOSTILE, encoding="utf-8")
    show(checked(tmp_path / "a.ilk"))
    browser.click(".routes button")
    assert browser.value("document.title") == f"Verification report: {ATTACK}"
    assert browser.each(".chooser option") == ["none", f"In{ATTACK}", f"Out{ATTACK}"]
    assert browser.each(".chooser output") == [f"A{ATTACK} to C{ATTACK}"]
    assert browser.each("img, script, style", "e.tagName") == ["STYLE", "SCRIPT"]


def test_the_policy_refuses_whatever_else_gets_into_the_page(browser, tmp_path):
    (tmp_path / "other.js").write_text("document.title = 'loaded'")
    intruders = "<script>document.title = 'ran'</script><script src='other.js'></script></body>"
    html = render([shipped("devices/point.ilk")], "verify point.ilk").replace("</body>", intruders)
    (tmp_path / "report.html").write_text(html, encoding="utf-8")
    browser.open(tmp_path / "report.html")
    assert browser.value("document.title") == "Verification report: Point"
    assert browser.each("meta[http-equiv]", "e.content.split(';')[0]") == ["default-src 'none'"]
