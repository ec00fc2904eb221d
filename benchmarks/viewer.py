"""The parallel coordinates of the largest front, in Chromium with no graphics card."""

import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.site import BASELINES, _copy
from benchmarks.timing import Row

# Each frame narrows the cycle time by one more unit, so nearly all lines are drawn again.
FRAMES = """async () => {
  const input = document.querySelector("[name=cycle_time_to]"), times = [];
  const frame = () => new Promise(requestAnimationFrame);
  for (let step = 0; step < 60; step++) {
    const began = await frame();
    input.value = input.placeholder - step;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    await frame();
    times.push((await frame()) - began);
  }
  return times;
}"""


def viewer(folder: Path) -> Iterator[Row]:
    with _copy(folder, BASELINES) as site, sync_playwright() as playwright:
        site.start_web()
        sizes = {f"n150r3-0{n}": len(site.get(f"instances/n150r3-0{n}/front")["points"]) for n in range(1, 9)}
        name = max(sizes, key=sizes.get)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"{site.url}/instances/{name}/#records")
        page.wait_for_selector("canvas[data-shown]")
        took = statistics.median(page.evaluate(FRAMES))
    work = f"Narrowing a front of {sizes[name]:,} points, from a change to its picture"
    yield Row(work, f"{took:.0f} ms", "100 ms", took <= 100, "two frames of the screen: 33 ms")
