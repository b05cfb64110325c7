// Draws each panel that charts.py has described. Along x, slot i runs from i to i + 1.
// Names reach the page only as text nodes and plain tick labels, never as HTML or TeX.
(async () => {
  const AXES = "#808a99";
  const tooltip = Object.assign(document.createElement("div"), { className: "tooltip", hidden: true });
  const ink = () => getComputedStyle(document.body).color;
  const filled = (values) => [...values.keys()].filter((i) => values[i] !== null);
  const gapped = (values) => values.map((value) => value ?? NaN);
  const cut = (name, most) => (name.length > most ? `${name.slice(0, most - 1)}…` : name);
  const inked = [];

  async function loadLibrary() {
    const packed = Uint8Array.from(atob(document.getElementById("bokeh").textContent), (c) => c.charCodeAt(0));
    const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
    const textContent = await new Response(unpacked).text();
    document.head.append(Object.assign(document.createElement("script"), { textContent }));
  }

  // How each kind of mark is drawn. `stacked` has the heights that earlier stacks have reached.
  const MARKS = {
    line(plot, { values, colour, width, dashed }, { isDay }) {
      const x = [...values.keys()].flatMap((i) => (isDay ? [i, i + 1] : [i + 0.5]));
      const y = gapped(values).flatMap((value) => (isDay ? [value, value] : [value]));
      const color = colour === "currentColor" ? ink() : colour;
      const drawn = plot.line({ x, y, color, line_width: width, line_dash: dashed ? [4, 3] : [] });
      if (color !== colour) inked.push([drawn.glyph, "line_color"]);
    },
    stack(plot, { values, colour }, { isDay }, stacked) {
      const slots = filled(values).filter((i) => values[i]);
      const side = (i) => (values[i] > 0 ? stacked.up : stacked.down);
      const bottom = slots.map((i) => side(i)[i] ?? 0);
      const top = slots.map((i, n) => (side(i)[i] = bottom[n] + values[i]));
      const margin = isDay ? 0 : 0.15;
      const [left, right] = [margin, 1 - margin].map((edge) => slots.map((i) => i + edge));
      plot.quad({ left, right, bottom, top, color: colour, line_width: 0.6 });
    },
    points(plot, { values, colour }) {
      const color = colour === "currentColor" ? ink() : colour;
      const drawn = plot.scatter({ x: [...values.keys()].map((i) => i + 0.5), y: gapped(values), color, size: 9 });
      if (color !== colour) inked.push([drawn.glyph, "line_color"], [drawn.glyph, "fill_color"]);
    },
    level(plot, { values, colour }) {
      plot.line({ x: [0, values.length], y: [values[0], values[0]], color: colour, line_dash: [4, 3] });
    },
    band(plot, { low, values, colour }) {
      const x = [...values.keys()].map((i) => i + 0.5);
      plot.varea({ x, y1: gapped(low), y2: gapped(values), fill_color: colour, fill_alpha: 0.25 });
    },
    shade(plot, { slots, colour }) {
      plot.vstrip({ x0: slots, x1: slots.map((i) => i + 1), fill_color: colour, fill_alpha: 0.18, line_color: null });
    },
    heat(plot, { rows, palette, low, high, names }, { heightPx }) {
      const stops = palette.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
      const shades = Array.from({ length: 128 }, (_, n) => {
        const at = (n / 128) * (stops.length - 1);
        const [from, to] = stops.slice(Math.floor(at));
        return `rgb(${from.map((part, k) => Math.round(part + (to[k] - part) * (at % 1)))})`;
      });
      const color_mapper = new Bokeh.LinearColorMapper({ palette: shades, low, high, nan_color: "rgba(0,0,0,0)" });
      const { ndarray } = Bokeh.require("core/util/ndarray");
      const shape = [rows.length, rows[0].length];
      const image = ndarray(gapped(rows.toReversed().flat()), { dtype: "float64", shape });
      plot.image({ image: [image], x: 0, y: 0, dw: shape[1], dh: shape[0], color_mapper });
      plot.y_range = new Bokeh.Range1d({ start: 0, end: rows.length, bounds: "auto" });
      plot.grid.visible = false;
      plot.min_border_left = 170;
      nameSlots(plot.yaxes[0], names.toReversed(), () => (heightPx - 30) / 14, 24);
    },
  };

  function setTicks(axis, within, text) {
    axis.ticker = new (class extends Bokeh.BasicTicker {
      get_ticks = (low, high) => ({ major: within(low, high), minor: [] });
    })();
    axis.formatter = new (class extends Bokeh.BasicTickFormatter {
      doFormat = (ticks) => ticks.map(text);
    })();
  }

  // As many of the names as there is room for, each at the middle of its slot.
  function nameSlots(axis, names, room, most) {
    const within = (low, high) => {
      const shown = [...names.keys()].map((i) => i + 0.5).filter((at) => at >= low && at <= high);
      return shown.filter((_, n) => n % Math.ceil(shown.length / Math.max(room(), 2)) === 0);
    };
    setTicks(axis, within, (at) => cut(names[Math.floor(at)], most));
  }

  // Round times of the market's clock, which on two days a year are not evenly spaced.
  function nameTimes(axis, starts, room) {
    const times = [...starts, "24:00"];
    const quarter = (time) => 4 * time.slice(0, 2) + time.slice(3) / 15;
    const within = (low, high) => {
      const step = [1, 2, 4, 8, 12].find((each) => (high - low) / each <= room()) ?? 24;
      return [...times.keys()].filter((i) => i >= low && i <= high && quarter(times[i]) % step === 0);
    };
    setTicks(axis, within, (i) => times[i]);
  }

  // A heading, and a [colour, label, value] for each mark at that place.
  function readings({ names, isDay, marks, unit, digits }, slot, y) {
    const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    const text = (value) => value.toLocaleString("en", format).replace("-", "−");
    const lines = marks.flatMap((mark) => {
      if (mark.kind === "shade") return mark.slots.includes(slot) ? [[mark.colour, mark.label, ""]] : [];
      const row = mark.kind === "heat" ? mark.rows.length - 1 - Math.floor(y) : null;
      const value = (row === null ? mark.values : mark.rows[row])?.[slot] ?? null;
      if (value === null || (mark.kind === "stack" && !value)) return [];
      const from = mark.kind === "band" ? `${text(mark.low[slot])} to ` : "";
      return [[mark.colour, row === null ? mark.label : mark.names[row], `${from}${text(value)} ${unit}`]];
    });
    return [isDay ? `Period ${slot + 1}, from ${names[slot]}` : names[slot], lines];
  }

  function showReadings(panel, box, { x, y, sx, sy }) {
    tooltip.hidden = !(x >= 0 && x < panel.names.length);
    if (tooltip.hidden) return;
    const node = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    const [heading, lines] = readings(panel, Math.floor(x), y);
    const cells = lines.flatMap(([colour, label, value]) => {
      const key = node("i", "");
      key.style.background = colour;
      return [key, node("span", label), node("b", value)];
    });
    tooltip.replaceChildren(node("strong", heading), ...cells);
    const { left, top } = box.getBoundingClientRect();
    const fits = left + sx + 16 + tooltip.offsetWidth < document.documentElement.clientWidth;
    tooltip.style.left = `${left + sx + (fits ? 16 : -16 - tooltip.offsetWidth)}px`;
    tooltip.style.top = `${Math.min(top + sy, innerHeight - tooltip.offsetHeight - 8)}px`;
  }

  function zoomBeside(box, { start, end }) {
    for (const other of box.closest("figure").querySelectorAll(".drawn")) {
      if (other !== box && other.isDay) other.plot.x_range.setv({ start, end });
    }
  }

  async function draw(box) {
    const panel = { ...JSON.parse(box.firstChild.textContent), heightPx: box.clientHeight };
    const plot = Bokeh.Plotting.figure({
      x_range: new Bokeh.Range1d({ start: 0, end: panel.names.length, bounds: "auto", min_interval: 1 }),
      tools: "box_zoom,pan,reset",
      active_drag: "box_zoom",
      sizing_mode: "stretch_both",
      background_fill_color: null,
      border_fill_color: null,
      outline_line_color: null,
      min_border_left: 56,
    });
    plot.toolbar.setv({ logo: null, autohide: true });
    plot.y_range.default_span = 2;
    plot.yaxes[0].formatter.use_scientific = false;
    for (const axis of plot.axes) {
      axis.setv({ axis_line_color: null, minor_tick_line_color: null, major_tick_line_color: null, major_tick_out: 0 });
      axis.setv({ major_label_text_color: AXES, major_label_text_font: "system-ui", major_label_text_font_size: "12px" });
    }
    if (panel.isDay) nameTimes(plot.xaxes[0], panel.names, () => box.clientWidth / 90);
    else nameSlots(plot.xaxes[0], panel.names, () => box.clientWidth / 40, 18);
    if (!panel.isDay && panel.names.length > 6) plot.xaxes[0].major_label_orientation = 0.5;
    plot.xgrids[0].ticker = plot.xaxes[0].ticker;
    for (const grid of plot.grids) grid.setv({ grid_line_color: AXES, grid_line_alpha: 0.18 });
    const stacked = { up: [], down: [] };
    for (const mark of panel.marks) MARKS[mark.kind](plot, mark, panel, stacked);
    plot.on_event("mousemove", (event) => showReadings(panel, box, event));
    plot.on_event("doubletap", () => plot.reset.emit());
    if (panel.isDay) plot.on_event("rangesupdate", () => zoomBeside(box, plot.x_range));
    box.addEventListener("mouseleave", () => (tooltip.hidden = true));
    await Bokeh.Plotting.show(plot, box);
    Object.assign(box, { plot, isDay: panel.isDay });
    box.classList.add("drawn");
  }

  document.body.append(tooltip);
  addEventListener("themed", () => inked.forEach(([glyph, property]) => (glyph[property] = ink())));
  await loadLibrary();
  // The nearest to the window first, with a pause after each, so that the page answers while the rest are drawn.
  const waiting = [...document.querySelectorAll(".plot")];
  while (waiting.length) {
    const distance = (box) => Math.abs(box.getBoundingClientRect().top);
    await draw(waiting.sort((a, b) => distance(a) - distance(b)).shift()).catch(reportError);
    await new Promise((resume) => setTimeout(resume));
  }
})();
