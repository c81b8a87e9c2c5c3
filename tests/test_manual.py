"""Every example of the README and the manual runs and prints what it shows, and no page is long.

`python -m studies.examples PAGE` brings a page's numbers up to date.
"""

import re

import pytest

from studies.examples import DOCS, NUMBER, ROOT, download, lay_out, pages, run

STANDARD, QUICK = 'quality = "standard"\n', 'quality = "draft"\nreport = false\n'


def name(page):
    return page.relative_to(ROOT).as_posix()


def numbers(text):
    """Without the error bars, which depend on the quality."""
    text = re.sub(r"\+/?- ?[\d.e-]+", "", text)
    return [float(number.replace(",", "")) for number in NUMBER.findall(text)]


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
@pytest.mark.parametrize("page", pages(), ids=name)
def test_the_examples_run_and_print_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    is_for_beginners = page.parent.name == "tutorials" or page.name == "README.md"
    if not is_for_beginners:
        lay_out()
    download(page)
    text, printed = page.read_text(encoding="utf-8"), []
    if STANDARD in text:
        text = text.replace(STANDARD, QUICK)
        text, parts = re.subn(r"(\$ femref \w+ elbow.toml)", r"\1 --quality draft", text)
        # A draft with Gmsh has about 1% of error in K, and a life goes with its third power.
        expected = pytest.approx(numbers(text), rel=0.05 if parts else 0.02, abs=0.02)
        assert numbers(run(text, printed)) == expected
    else:
        assert run(text, printed) == text
    if is_for_beginners:
        assert "".join(printed).count("warning:") == text.count("warning:"), "".join(printed)


def test_a_wrong_number_is_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = "$ wf sif --ri 160 --t 40 --a 20 --c 50 --pressure 10 --source her-chang"
    page = f"```console\n{command}\nK_deepest = 14.5 MPa m^0.5\n```\n"
    assert run(page) == page.replace("14.5", "13.99")


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))], ids=name)
def test_a_page_takes_about_five_minutes_to_read(page):
    text = re.sub(r"\]\(.*?\)", "", page.read_text(encoding="utf-8"))
    assert len(re.findall(r"\S*\w\S*", text)) <= 1100


def test_every_page_that_the_code_names_exists():
    folders = ("femref", "wf", "studies", "tests")
    files = [ROOT / "README.md", *(f for part in folders for f in (ROOT / part).rglob("*"))]
    texts = [f.read_text(encoding="utf-8") for f in files if f.suffix in (".py", ".md")]
    named = set(re.findall(r"docs/[\w/-]+\.(?:md|png)", "\n".join(texts)))
    assert len(named) > 10
    assert {path for path in named if not (ROOT / path).exists()} == set()
