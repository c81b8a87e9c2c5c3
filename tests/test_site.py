"""The built manual, in a real browser and without a network."""

import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tests.browser import browser_page, check_layout

ROOT = Path(__file__).parents[1]
ARTICLE = re.compile(r"<article.*</article>", re.S)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.targets = set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        self.ids.add(attributes.get("id"))
        self.targets += [attributes[key] for key in ("href", "src") if attributes.get(key)]


def build(folder):
    """Zensical writes only beside its configuration, so it builds a copy of the pages."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "mkdocs.yml", folder)
    command = [sys.executable, "-m", "zensical", "build", "--strict"]
    subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True)
    return folder / "site"


def joined(paths):
    """One page with the articles of all these, which share a folder and so their relative links.

    The browser spends most of its time on the frame round an article, which is the same for all.
    """
    texts = [path.read_text(encoding="utf-8") for path in paths]
    articles = [ARTICLE.search(text)[0] for text in texts]
    together = paths[0].with_name("joined.html")
    together.write_text(texts[0].replace(articles[0], "".join(articles)), encoding="utf-8")
    return together


def test_every_page_is_in_the_navigation():
    listed = re.findall(r"[\w/-]+\.md$", (ROOT / "mkdocs.yml").read_text(encoding="utf-8"), re.M)
    assert sorted(ROOT / "docs" / name for name in listed) == sorted(ROOT.glob("docs/**/*.md"))


def test_every_page_is_whole_and_linked_and_the_search_works(tmp_path):
    site = build(tmp_path)
    pages = {path: Page(path) for path in site.rglob("*.html") if path.name != "404.html"}
    for path, page in pages.items():
        for url in (url for url in map(urlsplit, page.targets) if not url.scheme):
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.is_file(), (path, url)
            assert not url.fragment or url.fragment in pages[target].ids, (path, url)
    text = "".join(path.read_text(encoding="utf-8") for path in pages)
    assert "<math" in text and "arithmatex" not in text
    assert {"femref.solve", "femref.Solution.G", "wf.sif"} <= pages[site / "python.html"].ids
    with browser_page() as browser:
        browser.set_default_timeout(120_000)  # The Python reference is slow on a busy machine.
        for folder in sorted({path.parent for path in pages}):
            paths = sorted(path for path in pages if path.parent == folder)
            check_layout(browser, joined(paths), "article")
            assert browser.locator("article").count() == len(paths)
        browser.goto((site / "index.html").as_uri())
        browser.set_viewport_size({"width": 1280, "height": 900})
        browser.locator(".md-search__button").click()
        browser.get_by_role("combobox").press_sequentially("Paris")
        browser.wait_for_selector("ol a mark:has-text('Paris')")
