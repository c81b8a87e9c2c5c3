"""The built manual, in a real browser and without a network."""

import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tests.browser import browser_page, check_layout

ROOT = Path(__file__).parents[1]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.targets = set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        self.ids.add(attributes.get("id"))
        self.targets += [attributes[key] for key in ("href", "src") if attributes.get(key)]


def test_every_page_is_whole_and_linked_and_the_search_works(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--quiet", "-d", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    pages = {path: Page(path) for path in tmp_path.rglob("*.html") if path.name != "404.html"}
    for path, page in pages.items():
        for url in (url for url in map(urlsplit, page.targets) if not url.scheme):
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.is_file(), (path, url)
            assert not url.fragment or url.fragment in pages[target].ids, (path, url)
    assert any("<math" in path.read_text(encoding="utf-8") for path in pages)
    with browser_page() as browser:
        for path in pages:
            check_layout(browser, path, "article")
        browser.set_viewport_size({"width": 1280, "height": 900})
        browser.locator("[name=query]").press_sequentially("Paris")
        browser.wait_for_selector(".md-search-result__item mark", timeout=120_000)
