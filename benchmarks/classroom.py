"""30 visitors dragging sliders on one server, and its memory: `python -m benchmarks.classroom`."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.visitor import Visitor, arrive
from tests.browser.driving import serving

VISITORS, DRAGS, MEMORY_MOVES = 30, 6, 1000
STEPS = 40  # of 0.01 each, that a drag passes
Waits = tuple[list[float], float]  # for each frame of a drag, and for the page after it


def drag_a_slider(visitor: Visitor, rng: np.random.Generator, seconds: float) -> Waits:
    """Drag α, β or the cut-off as the browser does: one request at a time, for the newest position.

    Checks that each frame is the one asked for, and that nothing else in the visitor's settings has moved.
    """
    name, before = str(rng.choice(["alpha", "beta", "cutoff"])), visitor.address
    steps = [int(step) / 100 for step in np.arange(1, STEPS + 1)[:: rng.choice([1, -1])] + rng.integers(9)]
    began, waits, index = time.perf_counter(), [], -1
    while index < STEPS - 1:
        time.sleep(max(began + (index + 1) * seconds / STEPS - time.perf_counter(), 0))
        asked = time.perf_counter()
        index = min(max(int((asked - began) / (seconds or 1e-9) * STEPS), index + 1), STEPS - 1)
        got = visitor.fetch(**{name: steps[index]}).json()["settings"]
        waits.append(time.perf_counter() - asked)
        if (got[name], str(got["seed"])) != (steps[index], before["seed"]):
            raise RuntimeError(f"asked for {name}={steps[index]} on {before}, and got {got}")
    wait = visitor.rest(**{name: steps[-1]})
    if visitor.address != before | {name: str(steps[-1])}:
        raise RuntimeError(f"set {name}={steps[-1]} on {before}, and got {visitor.address}")
    return waits, wait


def student(site: str, number: int, drags: int, seconds: float, pause: float) -> list[Waits]:
    """Upload a marked file, drag sliders `pause` seconds apart on average, and look at the file again."""
    rng, mark = np.random.default_rng(number), f"student{number:02}".encode()
    with arrive(site) as visitor:
        visitor.open("correct")
        visitor.upload("mine.csv", b"source,target\n" + b"".join(b"%s,n%d\n" % (mark, i) for i in range(9)))
        visitor.open("explore", f"seed={number}")
        waits = []
        for _ in range(drags):
            time.sleep(rng.uniform(0, 2 * pause))
            waits.append(drag_a_slider(visitor, rng, seconds))
        if visitor.address["seed"] != str(number):
            raise RuntimeError(f"student {number} was given the seed {visitor.address['seed']}")
        visitor.open("correct")
        if (seen := set(re.findall(rb"student\d\d", visitor.shown))) != {mark}:
            raise RuntimeError(f"student {number} sees the uploads of {seen}")
    return waits


def classroom(site: str, visitors: int, drags: int, seconds: float, pause: float) -> list[Waits]:
    """Every wait of every visitor. Raises if one meets an error, or another's upload or settings."""
    with ThreadPoolExecutor(visitors) as pool:
        return [
            wait
            for waits in pool.map(lambda i: student(site, i, drags, seconds, pause), range(visitors))
            for wait in waits
        ]


def memory(n: int) -> str:
    rng, sizes = np.random.default_rng(1), []
    with serving() as (site, process), arrive(site) as visitor:
        visitor.open("explore", f"n={n}")
        for move in range(1, MEMORY_MOVES + 1):
            drag_a_slider(visitor, rng, seconds=0)
            if move % (MEMORY_MOVES // 5) == 0:
                sizes.append(f"{psutil.Process(process.pid).memory_info().rss / 1e6:.0f} MB")
    return f"| {n:,} | {' | '.join(sizes)} |"


def main() -> None:
    print("| mean pause | redraws a drag | wait for a frame | 95th percentile | the address, 95th | memory |")
    print("|---|---|---|---|---|---|")
    for pause in (10.0, 3.0, 0.0):
        with serving() as (site, process):
            frames, pages = zip(*classroom(site, VISITORS, DRAGS, 2, pause), strict=True)
            size = psutil.Process(process.pid).memory_info().rss / 1e6
        waits = [*np.percentile(np.concatenate(frames), [50, 95]), np.percentile(pages, 95)]
        cells = [f"{np.median([len(drag) for drag in frames]):g}", *(f"{wait:.2f} s" for wait in waits)]
        print(f"| {pause:g} s | {' | '.join(cells)} | {size:.0f} MB |", flush=True)
    print("\n| n | after 200 moves | 400 | 600 | 800 | 1,000 |\n|---|---|---|---|---|---|")
    for n in (100, 1000):
        print(memory(n), flush=True)


if __name__ == "__main__":
    main()
