"""Every page in a real browser, wide and narrow. PRGA_BIN names the binary."""

import itertools
import json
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
    "assess --scenario slicing --epochs 600",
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
        assert page.locator("img").count() == 0
        assert page.locator("script").count() == command.startswith("assess")
        assert page.locator(".answer").bounding_box()["y"] < 300
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("figure svg").first.bounding_box()["width"] > 300
        assert page.evaluate(CLIPPED_LABELS) == []
        assert f"prga {command.split()[0]}" in page.locator("footer").inner_text()
        page.close()


@pytest.fixture(scope="module")
def assessed(tmp_path_factory):
    """The made-up day with markup in its names and notes: its page, and its JSON."""
    folder = tmp_path_factory.mktemp("assessed")
    for sample in (ROOT / "cli/samples/made-up-day").iterdir():
        text = sample.read_text().replace("load is", "</dd></script><img src=x>")
        (folder / sample.name).write_text(text.replace("oak", MARKUP))
    line = "assess planner.csv --load load.csv --topology sites.csv --json --html page.html"
    printed = subprocess.check_output([BINARY, *line.split()], cwd=folder)
    return (folder / "page.html").as_uri(), json.loads(printed)


def opened(browser, assessed, **options):
    page = browser.new_page(**options)
    page.goto(assessed[0])
    return page


def style(locator, name):
    return locator.evaluate("(it, name) => getComputedStyle(it)[name]", name)


def test_markup_in_names_stays_text_at_any_width(browser, assessed):
    for width in (1280, 360):
        page = opened(browser, assessed, viewport={"width": width, "height": 800})
        assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
        for place in (".map title", ".timeline title", ".story", "td"):
            assert MARKUP in "".join(page.locator(place).all_text_contents())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CLIPPED_LABELS) == []


def test_the_slider_moves_the_figures_by_keyboard(browser, assessed):
    page, result = opened(browser, assessed), assessed[1]
    slider, advised = (
        page.locator(".slider input"),
        result["recommendation"]["settings"],
    )
    key = "verifiers.confidence"
    swept = [it for it in result["searched"] if it["settings"][key] == advised[key]]
    assert len(swept) == int(slider.get_attribute("max")) + 1 > 10
    slider.press("Home")
    for tried in swept:
        shown = page.locator(".slider dl:visible dd").all_inner_texts()
        assert float(shown[0]) == tried["settings"]["executor.tau_commit"]
        assert float(shown[2]) == tried["harm_min"]
        assert slider.get_attribute("aria-valuetext") == shown[0]
        slider.press("ArrowRight")


def test_the_first_screen_has_the_answer_and_no_name_hides_another(browser, assessed):
    page = opened(browser, assessed, viewport={"width": 1280, "height": 800})
    for part in (".verdict", ".action", ".large", ".tradeoff"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 800, part
    names = page.locator(".tradeoff :is(.named, .chosen)").all()
    for one, other in itertools.combinations([it.bounding_box() for it in names], 2):
        assert any(
            min(it[start] + it[size] for it in (one, other))
            < max(one[start], other[start]) + 4
            for start, size in (("x", "width"), ("y", "height"))
        )


def test_no_table_is_cut_off_on_a_phone(browser, assessed):
    page = opened(browser, assessed, viewport={"width": 390, "height": 800})
    widths = "all => all.map(it => it.scrollWidth - it.clientWidth)"
    assert set(page.locator(".scroll:has(table)").evaluate_all(widths)) == {0}


def test_an_incident_opens_by_click_and_by_keyboard_without_scripts(browser, assessed):
    page = opened(browser, assessed, java_script_enabled=False)
    assert page.locator(".slider dl:visible").count() == 1
    assert page.locator("svg:visible").count() == 4
    assert page.locator(".story:visible, .slider input:visible").count() == 0
    page.locator(".timeline a").last.click()
    story = page.locator(".story:visible").inner_text()
    for words in ("the planner proposed", "What the gate saw", "At worst", "in force"):
        assert words in story
    page.locator(".incidents summary").first.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.locator(".story:visible").get_attribute("id").startswith("story-0-")


def test_the_map_changes_its_colours_by_keyboard(browser, assessed):
    page = opened(browser, assessed)
    wedge, fills = page.locator(".map path").last, []
    page.locator(".map input").first.focus()
    for _ in range(3):
        fills.append(style(wedge, "fill"))
        assert page.locator(".map .scale:visible").count() == 1
        page.keyboard.press("ArrowRight")
    assert fills[0] != fills[2] and "rgb(0, 0, 0)" not in fills


def test_it_is_legible_in_the_dark_and_in_print(browser, assessed):
    def brightness(colour):
        return sum(map(int, colour[4:-1].split(","))) / 3

    page = opened(browser, assessed, color_scheme="dark")
    assert brightness(style(page.locator("body"), "backgroundColor")) < 40
    fills = (
        "[...document.querySelectorAll('text')].map(it => getComputedStyle(it).fill)"
    )
    assert min(map(brightness, page.evaluate(fills))) > 150
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    assert brightness(style(page.locator("body"), "backgroundColor")) == 255
    assert page.locator(".timeline").first.bounding_box()["width"] <= 700
    assert page.locator(".story:visible").count() > 0
