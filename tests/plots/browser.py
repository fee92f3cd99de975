"""A map in headless Chromium, used as a planner would use it."""

import os
import shutil
from contextlib import contextmanager

import pytest

_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
_WATCH = """
window.written = new Set()
const fillText = CanvasRenderingContext2D.prototype.fillText
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
    written.add(text)
    fillText.call(this, text, ...rest)
}
window.frames_passed = async (count) => { while (count--) await new Promise(requestAnimationFrame) }
"""


@contextmanager
def chromium():
    path = shutil.which("chromium") or pytest.skip("chromium is not on PATH")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=_FLAGS, chromium_sandbox=not is_root)


class OpenMap:
    """`faults` collects the page's requests, errors and warnings. A request that its policy stops is an error."""

    def __init__(self, browser, path, width=1000, height=700):
        self.page, self.faults = browser.new_page(viewport={"width": width, "height": height}, offline=True), []
        page, address = self.page, path.as_uri()
        page.on("request", lambda request: request.url == address or self.faults.append(request.url))
        page.on("console", lambda said: said.type in ("error", "warning") and self.faults.append(said.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.add_init_script(_WATCH)
        page.goto(address)
        page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        self.settle()

    def settle(self):
        """Wait for a fresh paint. Bokeh's own `ready` may never resolve on a busy machine."""
        script = """async () => {
            const view = Bokeh.index.roots[0]
            await frames_passed(2)
            window.is_painted = false
            view.repainted.connect(() => window.is_painted = true)
            view.request_repaint()
        }"""
        self.page.evaluate(script)
        self.page.wait_for_function("() => is_painted")

    def marks(self, marker):
        """Where the marks of one shape are in the window, from the lowest layer up, as complex numbers."""
        script = """(marker) => {
            const view = Bokeh.index.roots[0], {left, top} = view.canvas_view.el.getBoundingClientRect()
            const layers = view.model.renderers.filter((each) => each.glyph.marker?.value == marker)
            return layers.flatMap(({data_source: {data}}) => [...data.x].map(
                (x, i) => [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(data.y[i])]))
        }"""
        return [complex(*place) for place in self.page.evaluate(script, marker)]

    def colour(self, place):
        """What is painted there, as in CSS."""
        script = """([x, y]) => {
            const {ctx} = Bokeh.index.roots[0].canvas_view.primary, {left, top} = ctx.canvas.getBoundingClientRect()
            const copy = new OffscreenCanvas(1, 1).getContext("2d") // Chromium warns of many reads from one canvas.
            copy.drawImage(ctx.canvas, Math.ceil(left - x), Math.ceil(top - y))
            return [...copy.getImageData(0, 0, 1, 1).data]
        }"""
        return "#{:02x}{:02x}{:02x}".format(*self.page.evaluate(script, [place.real, place.imag]))

    def hover(self, place):
        """The lines of the box that shows there."""
        self.page.mouse.move(place.real, place.imag)
        self.settle()
        box = self.page.get_by_role("tooltip")
        return box.inner_text().splitlines() if box.is_visible() else []

    def legend(self):
        """Each entry, with the colour of its line."""
        script = "all => all.map((li) => [li.textContent.trim(), li.querySelector('path').getAttribute('stroke')])"
        return {label: colour.lower() for label, colour in self.page.locator("li").evaluate_all(script)}
