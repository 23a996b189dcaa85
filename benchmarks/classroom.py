"""30 visitors on one server, and its memory over 1,000 slider moves: `python -m benchmarks.classroom`."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.visitor import Visitor, arrive
from tests.browser.driving import serving

VISITORS, MOVES, MEMORY_MOVES = 30, 20, 1000


def move_a_slider(visitor: Visitor, rng: np.random.Generator) -> float:
    """Move α, β or the cut-off, and check that nothing else in the visitor's settings has moved."""
    name, label = [("alpha", "α,"), ("beta", "β,"), ("cutoff", "Cut-off")][rng.integers(3)]
    value, before = int(rng.integers(1, 41)) / 100, visitor.address
    wait = visitor.slide(label, value)
    if visitor.address != before | {name: str(value)} or not visitor.widgets("bidi_component"):
        raise RuntimeError(f"set {name}={value} on {before}, and got {visitor.address}")
    return wait


def student(site: str, number: int, moves: int, pause: float) -> list[float]:
    """Upload a marked file, move sliders `pause` seconds apart on average, and look at the file again."""
    rng, mark = np.random.default_rng(number), f"student{number:02}".encode()
    with arrive(site) as visitor:
        visitor.open("correct")
        visitor.upload("mine.csv", b"source,target\n" + b"".join(b"%s,n%d\n" % (mark, i) for i in range(9)))
        visitor.open("explore", f"seed={number}")
        waits = []
        for _ in range(moves):
            time.sleep(rng.uniform(0, 2 * pause))
            waits.append(move_a_slider(visitor, rng))
        if visitor.address["seed"] != str(number):
            raise RuntimeError(f"student {number} was given the seed {visitor.address['seed']}")
        visitor.open("correct")
        if (seen := set(re.findall(rb"student\d\d", visitor.shown))) != {mark}:
            raise RuntimeError(f"student {number} sees the uploads of {seen}")
    return waits


def classroom(site: str, visitors: int, moves: int, pause: float) -> list[float]:
    """Every wait of every visitor. Raises if one meets an error, or another's upload or settings."""
    with ThreadPoolExecutor(visitors) as pool:
        return [
            wait
            for waits in pool.map(lambda i: student(site, i, moves, pause), range(visitors))
            for wait in waits
        ]


def memory(n: int) -> str:
    rng, sizes = np.random.default_rng(1), []
    with serving() as (site, process), arrive(site) as visitor:
        visitor.open("explore", f"n={n}")
        for move in range(1, MEMORY_MOVES + 1):
            move_a_slider(visitor, rng)
            if move % (MEMORY_MOVES // 5) == 0:
                sizes.append(f"{psutil.Process(process.pid).memory_info().rss / 1e6:.0f} MB")
    return f"| {n:,} | {' | '.join(sizes)} |"


def main() -> None:
    print("| mean pause between moves | median wait | 95th percentile | server memory |\n|---|---|---|---|")
    for pause in (3.0, 0.0):
        with serving() as (site, process):
            middle, late = np.percentile(classroom(site, VISITORS, MOVES, pause), [50, 95])
            size = psutil.Process(process.pid).memory_info().rss / 1e6
        print(f"| {pause:g} s | {middle:.2f} s | {late:.2f} s | {size:.0f} MB |", flush=True)
    print("\n| n | after 200 moves | 400 | 600 | 800 | 1,000 |\n|---|---|---|---|---|---|")
    for n in (100, 1000):
        print(memory(n), flush=True)


if __name__ == "__main__":
    main()
