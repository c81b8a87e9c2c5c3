"""What every page must do in a real browser: on a desktop, on a phone and in print."""

import shutil
from contextlib import contextmanager

import pytest

# The width of an A4 page within its margins is about 680 CSS pixels.
VIEWS = ((1280, "screen"), (375, "screen"), (680, "print"))
_CUT_OFF = """selector => {
    const width = document.documentElement.clientWidth;
    return [...document.querySelectorAll(selector)].filter(element => {
        const box = element.getBoundingClientRect();
        if (!box.width || !element.checkVisibility()) return false;
        const hides = getComputedStyle(element).overflowX !== "visible"
            && element.scrollWidth > element.clientWidth + 1;
        return hides || box.left < -1 || box.right > width + 1;
    }).map(element => element.tagName + " " + element.textContent.slice(0, 60));
}"""


@contextmanager
def browser_page():
    """A page that notes every error, and every request for anything but a local file."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    faults = []

    def note(request):
        if not request.url.startswith(("file:", "data:", "about:")):
            faults.append(request.url)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(offline=True)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", note)
        yield page
        browser.close()
    assert faults == []


def check_layout(page, path, within="body"):
    """Nothing is cut off or hidden in a scrolling box, and every picture is there."""
    page.goto(path.resolve().as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    for width, media in VIEWS:
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(media=media)
        cut_off = page.evaluate(_CUT_OFF, f"{within} *")
        assert cut_off == [], (path.name, width, media, cut_off[:5])
    page.emulate_media(media="screen")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
