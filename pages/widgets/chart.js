// The browser side of chart.py: one Plotly chart that is updated in place.

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
  doubleClick: "autosize",
};

const NARROW = 520; // px; below this, side-by-side panels are stacked, and there is no room for a toolbar

function loadPlotly(address) {
  window.degreconPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = address;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.degreconPlotly = undefined;
      reject(new Error("The chart library did not load. Reload the page."));
    };
    document.head.append(script);
  });
  return window.degreconPlotly;
}

function inColours(layout, ink, paper, family) {
  const font = { ...layout.font, color: ink, family };
  const hoverlabel = { bgcolor: paper, font: { color: ink } };
  const modebar = { bgcolor: "rgba(0,0,0,0)", color: "#888", activecolor: ink };
  return { ...layout, font, hoverlabel, modebar, paper_bgcolor: paper, plot_bgcolor: paper };
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function create(parent) {
  const view = { plot: element("div") };
  const downloads = element("div", { className: "chart-downloads" }, element("span", {}, "Save chart:"));
  for (const format of ["svg", "png", "csv"]) {
    const button = element("button", {}, format.toUpperCase());
    button.title = format === "csv" ? "The plotted data" : "The picture";
    button.onclick = () => save(view, format);
    downloads.append(button);
    if (format === "csv") view.csv = button;
  }
  parent.append(view.plot, downloads);

  const app = document.querySelector(".stApp");
  const sight = new IntersectionObserver((seen) => (view.inSight = seen.at(-1).isIntersecting));
  sight.observe(view.plot);
  const watchers = [new ResizeObserver(check), new MutationObserver(check), sight];
  function check() {
    if (view.plot.isConnected) return draw(view);
    watchers.forEach((watcher) => watcher.disconnect());
    view.Plotly?.purge(view.plot);
  }
  watchers[0].observe(downloads); // its size follows the width and --chart-scale
  watchers[0].observe(view.plot);
  watchers[1].observe(app, { attributeFilter: ["class"] }); // the theme
  return view;
}

function stacked(layout) {
  const { rows, columns } = layout.grid ?? {};
  if (!(rows === 1 && columns > 1)) return layout;
  const height = 130 + 270 * columns;
  return { ...layout, height, grid: { ...layout.grid, rows: columns, columns: 1, ygap: 0.24 } };
}

function atFrame(data, frame) {
  const traces = data.map((trace) => ({ ...trace }));
  frame?.data.forEach((change, i) => Object.assign(traces[frame.traces?.[i] ?? i], change));
  return traces;
}

// A copy of a layout or of traces, with fonts, lines, markers and margins `scale` times as large.
function enlarged(part, scale, within = "") {
  if (Array.isArray(part)) return part[0]?.constructor === Object ? part.map((one) => enlarged(one, scale)) : part;
  if (part?.constructor !== Object) return part;
  const grows = (key) => within === "margin" || /(font|marker)\.size$|^line\.width$/.test(`${within}.${key}`);
  const grown = (key, value) => (typeof value === "number" && grows(key) ? value * scale : enlarged(value, scale, key));
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, grown(key, value)]));
}

// A page may set the CSS variables --chart-scale (a number) and --chart-height (a length).
function draw(view) {
  const { color, backgroundColor, fontFamily } = getComputedStyle(document.querySelector(".stApp"));
  const width = view.plot.clientWidth;
  if (!width) return;
  const { sliders, updatemenus, ...own } = structuredClone(view.parsed.layout); // Plotly writes to it
  const layout = width < NARROW ? stacked(own) : own;
  view.plot.style.height = `var(--chart-height, ${layout.height}px)`;
  const height = view.plot.clientHeight;
  const scale = Number(getComputedStyle(view.plot).getPropertyValue("--chart-scale")) || 1;
  const wanted = [color, width, height, scale, view.parsed, view.frame];
  if (!view.Plotly || wanted.every((part, i) => part === view.drawn?.[i])) return;
  if (width !== view.drawn?.[1] || height !== view.drawn?.[2]) delete layout.transition; // it moves curves only
  view.drawn = wanted;
  const themed = { ...inColours(enlarged(layout, scale), color, backgroundColor, fontFamily), width, height };
  const config = { ...CONFIG, displayModeBar: width < NARROW ? false : "hover" };
  if (width < NARROW && matchMedia("(pointer: coarse)").matches) themed.dragmode = false; // a swipe scrolls
  view.Plotly.react(view.plot, enlarged(atFrame(view.parsed.data, view.frame), scale), themed, config);
}

function showChart({ data, parentElement, setStateValue }) {
  const view = (parentElement.degreconChart ??= create(parentElement));
  const changed = data.figure !== view.figure;
  Object.assign(view, data, { report: setStateValue });
  if (changed) {
    view.parsed = JSON.parse(view.figure);
    view.csv.hidden = view.parsed.layout.meta?.csv === false;
    const slider = view.parsed.frames && view.parsed.layout.sliders?.[0];
    if (slider) view.loadSlider ??= createPlayer(view);
    view.loadSlider?.(slider);
  }
  // A chart that is out of sight waits, so that the one in sight is painted first.
  clearTimeout(view.later);
  if (view.drawn && !view.inSight) view.later = setTimeout(() => draw(view), 250);
  else draw(view);
  if (view.Plotly) return;
  loadPlotly(data.library).then(
    (Plotly) => draw(Object.assign(view, { Plotly })),
    (error) => (view.plot.textContent = error.message),
  );
}
