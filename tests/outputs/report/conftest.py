import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from genevote.outputs.plots import FIGURES
from genevote.outputs.plots.canvas import save_figure
from genevote.outputs.report import Recipe
from genevote.outputs.report.analysis import view_analysis
from genevote.outputs.report.page import ANALYSES_BYTES, write_page

ROOT = Path(__file__).resolve().parents[3]
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def write_report(tmp_path_factory):
    """A page of some runs. Drawing is slow and tested apart, so the pictures are blank."""
    blank = tmp_path_factory.mktemp("picture") / "blank.png"
    save_figure(lambda figure: None, blank)

    def write(*runs, names=None, budget=ANALYSES_BYTES, pictures=None, command="genevote run"):
        views = [
            view_analysis(
                name,
                each.contrast,
                each.result,
                each.diagnostics,
                pictures or dict.fromkeys(FIGURES, blank),
                budget // len(runs),
            )
            for name, each in zip(names or ["contrast"] * len(runs), runs, strict=True)
        ]
        path = tmp_path_factory.mktemp("report") / "report.html"
        write_page(views, Recipe(command), path)
        return path

    return write


@dataclass
class Example:
    folder: Path

    @property
    def result(self):
        return self.folder / "results" / "BCR_ABL_vs_NEG" / "max_contrast"

    @property
    def report(self):
        return self.folder / "results" / "report.html"

    def snakemake(self, *arguments):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--directory", self.folder]
        done = subprocess.run(
            [*command, *arguments], cwd=ROOT, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example, as the real workflow leaves it."""
    example = Example(tmp_path_factory.mktemp("example"))
    (example.folder / "config").symlink_to(ROOT / "config")
    example.snakemake()
    return example


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens a report offline. The test fails on any console message, error or request."""
    context = browser.new_context(offline=True, viewport={"width": 1300, "height": 900})
    troubles = []

    def note_request(request):
        if not (request.is_navigation_request() or request.url.startswith(("data:", "blob:"))):
            troubles.append(request.url)

    def open_report(path):
        page = context.new_page()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("request", note_request)
        page.goto(path.as_uri())
        page.locator(".overview, .live:visible").first.wait_for()
        return page

    yield open_report
    context.close()
    assert troubles == []
