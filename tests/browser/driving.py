"""Start the dashboard on loopback and drive it in Chromium. The browser benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PLOT = ".js-plotly-plot"
PATIENCE = 60_000  # ms; CI machines are slow and busy


def find_chromium():
    names = [os.environ.get("DEGRECON_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def serving(command=None, cwd=ROOT, path=""):
    """Run a dashboard command on a free loopback port, under `path`; yields its address and process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py")]
    flags = [f"--server.port={port}", "--server.headless=true", f"--server.baseUrlPath={path}"]
    flags += ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    process = subprocess.Popen([*command, *flags], cwd=cwd, stdout=subprocess.DEVNULL)
    address = f"http://127.0.0.1:{port}/{path}".rstrip("/")
    try:
        _await_health(address, process)
        yield address, process
    finally:
        process.terminate()
        process.wait(30)


def _await_health(address, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        assert process.poll() is None, "the server stopped"
        try:
            return direct.open(f"{address}/_stcore/health", timeout=5).close()
        except OSError:
            time.sleep(0.1)
    raise TimeoutError("the server did not start")


def settle(page):
    """Wait until the script has finished and stayed finished."""
    page.wait_for_function(
        """() => {
            const busy = document.querySelector('.stApp')?.dataset.testScriptState !== 'notRunning';
            window.calmSince = busy ? null : window.calmSince ?? performance.now();
            const done = !busy && performance.now() - window.calmSince > 400;
            if (done) window.calmSince = null;
            return done;
        }""",
        timeout=PATIENCE,
    )


def visit(page, address):
    """Open an address and wait for its first chart."""
    page.goto(address)
    page.wait_for_selector(f"{PLOT} .main-svg", timeout=PATIENCE)
    settle(page)


def plotted(page, chart=0):
    """The traces of a chart, as {name: (x, y)}."""
    traces = page.locator(PLOT).nth(chart).evaluate("plot => plot.data.map(t => [t.name, t.x, t.y])")
    return {name: (x, y) for name, x, y in traces}


@contextmanager
def redraw(page, chart=0):
    """Wait, after the block, until a chart's data have changed."""
    read = f"JSON.stringify(document.querySelectorAll('{PLOT}')[{chart}]?.data?.map(t => [t.x, t.y]))"
    before = page.evaluate(read)
    yield
    page.wait_for_function(f"before => ![before, undefined].includes({read})", arg=before, timeout=PATIENCE)
    settle(page)


def slider(page, label):
    """Streamlit's slider or Explore's own."""
    boxes = page.locator("[data-testid=stSlider], .live-slider")
    return boxes.filter(has_text=label).get_by_role("slider").first


# Notes each painted picture whose curves differ from the last one's.
_FILM = """plot => {
    const look = () => {
        const curves = [...plot.querySelectorAll(".trace .js-line")].map(l => l.getAttribute("d")).join();
        if (curves !== window.film.at(-1)?.curves) window.film.push({
            curves,
            label: document.querySelector("[data-text=label]").textContent,
            boxes: [...document.querySelectorAll(".live-slider [type=number]")].map(box => box.valueAsNumber),
            axes: ["xaxis", "yaxis", "yaxis2"].map(name => [...plot._fullLayout[name].range]),
            shares: Object.fromEntries(plot._fullData.map(trace => [trace.uid, trace.y])),
        });
        window.filming = requestAnimationFrame(look);
    };
    window.film = [];
    look();
}"""


def drag(page, label, across, seconds=2, pictures=0):
    """Drag a slider of Explore by this share of its track. Returns the first picture and each redrawn one.

    It takes `seconds`, or else stops that many times on the way and waits for a new picture.
    """
    control = slider(page, label)
    box, start = control.bounding_box(), control.evaluate("range => range.value / range.max")

    def move(share):
        page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)

    move(start)
    page.mouse.down()
    page.locator(PLOT).first.evaluate(_FILM)
    began = time.perf_counter()
    while not pictures and (part := (time.perf_counter() - began) / seconds) < 1:
        move(start + part * across)
    for stop in range(1, pictures + 1):
        seen = page.evaluate("window.film.length")
        move(start + stop / pictures * across)
        page.wait_for_function(f"window.film.length > {seen}", timeout=PATIENCE)
    film = page.evaluate("cancelAnimationFrame(window.filming), window.film")
    move(start + across)
    page.mouse.up()
    return film


def download(page, button):
    """Click, and return the bytes that arrive."""
    with page.expect_download(timeout=PATIENCE) as arriving:
        button.click()
    return Path(arriving.value.path()).read_bytes()
