"""The examples in the docs run, and their links lead somewhere."""

import re

import pytest

from helpers import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def script(name):
    """The Python examples of a page, one after the other."""
    text = (ROOT / name).read_text(encoding="utf-8")
    return "".join(re.findall(r"```python\n(.*?)```", text, re.S))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.launcher
@pytest.mark.parametrize("ranks", [1, 2])
def test_the_readmes_example(ranks, tmp_path):
    run = run_python("-c", script("README.md"), ranks=ranks, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert "Warning" not in run.stderr
    (reaction,) = re.findall(r"reactions +(\S+)", run.stdout)
    assert float(reaction) == pytest.approx(6 * 4 * 5e3 + 20e3, rel=1e-4)
    assert (tmp_path / "Mx.png").stat().st_size > 500


def test_the_modelling_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(script("docs/modelling.md"), names)
    dead, live = 9.81 * 2500 * (72 * 0.22 + 24 * 0.28), 24 * 7.5e3 + 20e3
    assert names["ultimate"].balance.reaction[0] == pytest.approx(1.35 * dead + 1.5 * live, 1e-6)


def test_the_method_and_solvers_pages():
    names = {}
    exec(script("docs/method.md") + script("docs/solvers.md"), names)
    rigidity = 1e9 * 0.01**3 / (12 * (1 - 0.3**2))
    assert names["result"].deflection((0.5, 0.5)) == pytest.approx(0.00126786 / rigidity, 0.02)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / path if path else page, anchor) for path, anchor in links]
    assert [target for target, _ in targets if not target.exists()] == []
    assert [anchor for target, anchor in targets if anchor and anchor not in anchors(target)] == []
