// The browser side of chart.py: one Plotly chart that is updated in place.

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
  doubleClick: "autosize",
};

const NARROW = 520; // px; below this, side-by-side panels are stacked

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
  watchers[0].observe(downloads);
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

function draw(view) {
  const { color, backgroundColor, fontFamily } = getComputedStyle(document.querySelector(".stApp"));
  const width = view.plot.clientWidth;
  const wanted = [color, width, view.parsed, view.frame];
  if (!width || wanted.every((part, i) => part === view.drawn?.[i])) return;
  const { sliders, updatemenus, ...own } = structuredClone(view.parsed.layout); // Plotly writes to it
  const layout = width < NARROW ? stacked(own) : own;
  view.plot.style.height = `${layout.height}px`;
  if (!view.Plotly) return;
  view.drawn = wanted;
  const themed = { ...inColours(layout, color, backgroundColor, fontFamily), width };
  view.Plotly.react(view.plot, atFrame(view.parsed.data, view.frame), themed, CONFIG);
}

export default function ({ data, parentElement, setStateValue }) {
  const view = (parentElement.degreconChart ??= create(parentElement));
  const changed = data.figure !== view.figure;
  Object.assign(view, data, { report: setStateValue });
  if (changed) {
    view.parsed = JSON.parse(view.figure);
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
