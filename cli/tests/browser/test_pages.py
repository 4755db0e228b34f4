"""Every page in a real browser, wide and narrow. PRGA_BIN names the binary."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[3]
BINARY = os.environ.get("PRGA_BIN", ROOT / "target/debug/prga")
MARKUP = "</title></text><img/src=x/onerror=alert(1)>"
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
COMMANDS = [
    "show run.prga",
    "show run.prga --intent 5",
    "whatif run.prga --tau-commit 0.45",
    "show day.prga",
    "whatif day.prga --tau-commit 0",
    "compare uc2-busy --epochs 200",
    "sweep uc1-busy --seeds 1-3 --vary executor.tau_commit=0.1:0.6:0.1",
    f"sweep uc1 --epochs 20 --vary name={MARKUP},plain",
    "tune run.prga --margin-pp 3",
    "paper --only main,tau-sweep --seeds 1-3",
]
CLIPPED_LABELS = """() => [...document.querySelectorAll("svg text")].filter(text => {
    const own = text.getBoundingClientRect(), all = text.ownerSVGElement.getBoundingClientRect();
    return own.width > 0 && (own.left < all.left - 2 || own.right > all.right + 2);
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET
        )


@pytest.mark.parametrize("command", COMMANDS)
def test_a_page_leads_with_its_answer_fits_and_fetches_nothing(
    browser, tmp_path, command
):
    for line in (
        f"run uc1-busy --set name={MARKUP} -o run.prga",
        "run energy --set planner.sleep_below=0.9 --set planner.wake_above=1.2 -o day.prga",
        f"{command} --html page.html",
    ):
        subprocess.run([BINARY, *line.split()], cwd=tmp_path, check=True)
    address = (tmp_path / "page.html").as_uri()
    for width in (1280, 360):
        page = browser.new_page(viewport={"width": width, "height": 800})
        requests, complaints = [], []
        page.on("request", lambda request, seen=requests: seen.append(request.url))
        page.on("console", lambda message, seen=complaints: seen.append(message.text))
        page.goto(address)

        assert (requests, complaints) == ([address], [])
        assert page.locator("img, script").count() == 0
        assert page.locator(".answer").bounding_box()["y"] < 300
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("figure svg").first.bounding_box()["width"] > 300
        assert page.evaluate(CLIPPED_LABELS) == []
        assert f"prga {command.split()[0]}" in page.locator("footer").inner_text()
        page.close()
