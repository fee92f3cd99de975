// What Bokeh leaves to the page. `lines` and `marks` are layers from the bottom up, as map_page.py lists them.

const REACH = 8 // Pixels between the pointer and a link that it points at.
const MOST_TEXTS = 3 // Of links or nodes that lie on one another.
const MOST_MOVING_MARKS = 1500 // In view, of one layer.
let shrink = 1, isMoving = false

const span = (range) => range.end - range.start

// Bokeh's own match_aspect lapses if the window is resized after a zoom.
function equalScale({plot}) {
  const sides = [[plot.x_range, plot.inner_width], [plot.y_range, plot.inner_height]]
  const unit = Math.max(...sides.map(([range, pixels]) => span(range) / pixels))
  if (!isFinite(unit)) return
  for (const [range, pixels] of sides) {
    const middle = (range.start + range.end) / 2
    range.setv({start: middle - unit * pixels / 2, end: middle + unit * pixels / 2})
  }
}

// Lines and marks shrink when links are short on the screen, or a town would be one blot.
function fitSizes({plot, lines, marks, typicalLink}) {
  const pixels = typicalLink * plot.inner_width / span(plot.x_range)
  const wanted = Math.round(10 * Math.min(Math.max(Math.sqrt(pixels / 30), 0.2), 1)) / 10
  if (wanted == shrink) return
  shrink = wanted
  for (const {renderer, width} of lines) {
    renderer.glyph.line_width = Math.max(1, width * shrink)
  }
  for (const {renderer: {glyph, data_source: source}, sizes, least} of marks) {
    glyph.line_alpha = shrink < 0.6 && least < 3 ? 0 : 1 // A rim would hide a small dot.
    source.data = {...source.data, size: sizes.map((size) => Math.max(least, size * shrink ** 1.4))}
  }
}

// Marks cost more to draw than all the lines, so a crowd of them is left off until the map comes to rest.
function hideCrowds({plot: {x_range, y_range}, marks}) {
  const within = (range, value) => range.start < value && value < range.end
  for (const {renderer} of marks) {
    const {x: xs, y: ys} = renderer.data_source.data
    const inView = xs.reduce((count, x, i) => count + (within(x_range, x) && within(y_range, ys[i])), 0)
    renderer.visible = !isMoving || inView <= MOST_MOVING_MARKS
  }
}

// HoverTool would need each link as a glyph of its own, which is slow to draw, and would open a box for each layer.
function showFigures({plot, lines, marks}, {x, y, sx, sy, event_name}) {
  const unit = span(plot.x_range) / plot.inner_width
  let nearest = REACH * unit, texts = []
  function offer(distance, text) {
    if (distance < nearest - 1e-3 * unit) [nearest, texts] = [distance, []]
    if (distance <= nearest + 1e-3 * unit) texts.unshift(text)
  }
  for (const layer of marks) {
    const {x: xs, y: ys, size} = layer.renderer.data_source.data
    for (let i = 0; i < xs.length; i++) {
      const distance = Math.hypot(xs[i] - x, ys[i] - y)
      if (distance <= (size[i] / 2 + 1) * unit) offer(distance - 100 * unit, layer.texts[i]) // Ahead of any link.
    }
  }
  for (const layer of lines) {
    const {x: xs, y: ys} = layer.renderer.data_source.data
    for (let i = 1, link = 0; i < xs.length; i++) {
      if (i == layer.ends[link]) link++
      const dx = xs[i] - xs[i - 1], dy = ys[i] - ys[i - 1], px = x - xs[i - 1], py = y - ys[i - 1]
      const along = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy), 0), 1)
      offer(Math.hypot(px - along * dx, py - along * dy), layer.texts[link]) // NaN across a gap.
    }
  }
  const box = document.getElementById("figures")
  box.textContent = ["mouseleave", "panstart"].includes(event_name) ? "" : [...new Set(texts)].slice(0, MOST_TEXTS).join("\n\n")
  const beside = (at, size, room) => `${at + 14 + size < room ? at + 14 : Math.max(at - 14 - size, 0)}px`
  box.style.left = beside(sx, box.offsetWidth, plot.inner_width)
  box.style.top = beside(sy, box.offsetHeight, plot.inner_height)
}

// `cause` is an event, the plot after a change of size, or its x range after a move.
function react(map, cause) {
  if (cause.sx !== undefined) return showFigures(map, cause)
  if (cause.event_name?.startsWith("lod")) isMoving = cause.event_name == "lodstart"
  if (cause === map.plot || cause.event_name == "reset") equalScale(map)
  fitSizes(map)
  hideCrowds(map)
}
