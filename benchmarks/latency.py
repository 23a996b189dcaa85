"""Redraws in a drag, and key press → redrawn chart, in Chromium: `python -m benchmarks.latency`.

Each press moves a control to a new value. Presses alternate between the dashboard and the trivial app (the
floor), so that both meet the same load on the machine, and both run with the project's Streamlit settings.
Words on the command line pick rows, as in `python -m benchmarks.latency Enron` or `… drag`.
"""

import os
import sys
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path
from statistics import median

from playwright.sync_api import Locator, Page, sync_playwright

from tests.browser.driving import PLOT, ROOT, drag, find_chromium, redraw, serving, settle, slider, visit

PRESSES, DRAGS = 15, 3
SEEDS = count(1)
ACROSS = {"α, false": 0.3, "β, missed": 0.3, "Cut-off": -0.3, "n, number": -0.3}  # shares of the track
# Keeps Explore from preparing steps, as a busy server does.
UNPREPARED = """if (location.search.includes("unprepared")) {
    const ask = window.fetch;
    window.fetch = (url, more) => more?.headers?.Purpose ? Promise.reject() : ask(url, more);
}"""
# Resolves with the time from the next key press to the frame after the first chart's data have changed,
# or with null if they do not change (a step of the cut-off need not cross a singular value).
STOPWATCH = """selector => {
    const read = () => JSON.stringify(document.querySelector(selector)?._fullData?.map(t => t.y));
    const before = read();
    window.lap = new Promise(resolve => document.addEventListener("keydown", ({ timeStamp }) => {
        const look = () => {
            const changed = ![before, undefined].includes(read());
            const drawn = changed && document.querySelector(selector + " .trace");
            const busy = document.querySelector(".stApp").dataset.testScriptState !== "notRunning";
            if (drawn) requestAnimationFrame(() => resolve(performance.now() - timeStamp));
            else if (!busy && performance.now() - timeStamp > 1200) resolve(null);
            else setTimeout(look, 2);
        };
        look();
    }, { once: true, capture: true }));
}"""
SLIDERS = {
    "α, false": "",
    "β, missed": "",
    "Cut-off": "",
    "n, number": "",
    "p, link": "Shape and direction",
    "Spread of α": "Uneven errors",
    "Spread of β": "Uneven errors",
}


def timed(page: Page, control: Locator, key: str) -> float | None:
    page.evaluate(STOPWATCH, PLOT)
    control.press(key)
    lap = page.evaluate("window.lap")
    settle(page)
    return lap


def arrive(page: Page, address: str, prepared: bool) -> None:
    """Open Explore on a network that the server has not met, so that it has no frame in store."""
    visit(page, f"{address}&seed={next(SEEDS)}{'' if prepared else '&unprepared'}")


def redraws(page: Page, site: str, n: int, label: str, prepared: bool) -> int:
    """How often the curves change in a two-second drag, begun at once or after two seconds on the slider."""
    arrive(page, f"{site}/explore?n={n}", prepared)
    if prepared:
        slider(page, label).hover()
        page.wait_for_timeout(2000)
    return len(drag(page, label, ACROSS[label])) - 1


def explore(page: Page, site: str, n: int, label: str, prepared: bool) -> Iterator[float | None]:
    # A spread of 0 would not change the data at its first small steps.
    spreads = f"alpha_spread={0.005 * ('of α' in label)}&beta_spread={0.05 * ('of β' in label)}"
    arrive(page, f"{site}/explore?n={n}&{spreads}&cutoff={0.3 if label == 'Cut-off' else 0.5}", prepared)
    if SLIDERS[label]:
        page.get_by_text(SLIDERS[label]).click()
    for _ in range(PRESSES):
        yield timed(
            page, slider(page, label), "ArrowLeft" if label.startswith(("n,", "Cut")) else "ArrowRight"
        )


def correct(page: Page, site: str, file: Path, label: str, first: float) -> Iterator[float | None]:
    visit(page, f"{site}/correct?alpha=1e-6&beta=0.1")
    with redraw(page):
        page.locator("input[type=file]").first.set_input_files(file)
    box = page.get_by_role("spinbutton", name=label)
    for step in range(1, PRESSES + 1):
        box.fill(f"{first * (1 + step / 20):g}")
        yield timed(page, box, "Enter")


def cases(page: Page, site: str) -> Iterator[tuple[str, Iterator[float | None]]]:
    for n in (100, 1000):
        for label in SLIDERS:
            yield f"Explore, n = {n:,} | {label.split(',')[0]}", explore(page, site, n, label, True)
        yield f"Explore, n = {n:,} | α, unprepared", explore(page, site, n, "α, false", False)
    if folder := os.environ.get("DEGRECON_DATA"):
        enron = Path(folder) / "networks" / "email-Enron.txt.gz"
        for label, first in (("α, false", 1e-6), ("β, missed", 0.1)):
            yield f"Correct, Enron | {label[0]}", correct(page, site, enron, label, first)
    else:
        print("Set DEGRECON_DATA to time the Correct page with Enron.")


def picked(name: str) -> bool:
    return not sys.argv[1:] or any(word in name for word in sys.argv[1:])


def main() -> None:
    trivial = [sys.executable, "-m", "streamlit", "run", str(ROOT / "benchmarks" / "floor_app.py")]
    with serving() as (site, _), serving(trivial) as (floor_site, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        page, other = (browser.new_page(viewport={"width": 1366, "height": 768}) for _ in range(2))
        page.add_init_script(UNPREPARED)
        if picked("drag"):
            print("| n | steps prepared | α | β | cut-off | n |\n|---|---|---|---|---|---|")
            for n, ready in product((100, 1000), (True, False)):
                counts = [
                    median(redraws(page, site, n, label, ready) for _ in range(DRAGS)) for label in ACROSS
                ]
                print(f"| {n:,} | {'yes' if ready else 'no'} | {' | '.join(map(str, counts))} |", flush=True)
        print("\n| page | control | median | floor | ratio |\n|---|---|---|---|---|")
        for name, presses in cases(page, site):
            if not picked(name):
                continue
            visit(other, floor_site)
            laps = [(lap, timed(other, slider(other, "Value"), "ArrowRight")) for lap in presses]
            ours, floor = (median(filter(None, column)) for column in zip(*laps, strict=True))
            print(f"| {name} | {ours:.0f} ms | {floor:.0f} ms | {ours / floor:.2f} |", flush=True)


if __name__ == "__main__":
    main()
