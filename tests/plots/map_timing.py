"""Times a map in headless Chromium: python -m tests.plots.map_timing design.html"""

import statistics
import sys
import time
from pathlib import Path

from tests.plots.browser import OpenMap, chromium

_DRAG = """async () => {
    const view = Bokeh.index.roots[0], times = []
    let painted
    view.repainted.connect(() => painted?.())
    for (let step = 0; step < 60; step++) {
        const start = performance.now(), place = {clientX: 500 + 2 * step, clientY: 400 + step}
        const pointer = {pointerId: 1, pointerType: "mouse", isPrimary: true, buttons: 1, bubbles: true}
        view.canvas_view.events_el.dispatchEvent(new PointerEvent("pointermove", {...place, ...pointer}))
        await new Promise((done) => painted = done)
        await frames_passed(1)
        times.push(performance.now() - start)
    }
    return times
}"""


def main(path):
    with chromium() as browser:
        start = time.perf_counter()
        page = OpenMap(browser, path, 1280, 800).page
        print(f"{path.stat().st_size / 1e6:.1f} MB, loaded in {time.perf_counter() - start:.1f} s")
        for notches in range(0, 12, 3):
            page.mouse.move(470, 400)
            page.mouse.down()
            page.mouse.move(490, 400)
            times = page.evaluate(_DRAG)
            page.mouse.up()
            print(
                f"{notches} notches in: a pan's frame takes {statistics.median(times):.0f} ms, at most {max(times):.0f}"
            )
            page.mouse.move(470, 400)
            for _ in range(3):
                page.mouse.wheel(0, -120)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
