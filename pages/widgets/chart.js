// The browser side of chart.py: one Plotly chart that is updated in place.

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
  doubleClick: "autosize",
};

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

// Every point of every trace, and of every frame of an animation, as one long table.
function asTable({ data, frames = [] }) {
  const cell = (value) =>
    typeof value === "string" ? `"${value.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"` : (value ?? "");
  const rows = [["frame", "series", "x", "y", "z"]];
  const add = (frame, trace) => {
    const row = (...values) => rows.push([frame, trace.name ?? "", ...values].map(cell));
    if (trace.z) trace.z.forEach((line, i) => line.forEach((z, j) => row(trace.x?.[j] ?? j, trace.y?.[i] ?? i, z)));
    else trace.y?.forEach((y, i) => y !== null && row(trace.x?.[i] ?? i, y, null));
  };
  data.forEach((trace) => add("", trace));
  for (const frame of frames) {
    frame.data?.forEach((trace, i) => add(frame.name, { ...data[frame.traces?.[i] ?? i], ...trace }));
  }
  return rows.map((row) => row.join(",")).join("\n") + "\n";
}

function save(view, format) {
  const { plot, name } = view;
  if (format === "csv") {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([asTable(JSON.parse(view.figure))], { type: "text/csv" }));
    link.download = `${name}.csv`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 10000);
    return;
  }
  // Pictures are for print, so they are dark on white in either theme.
  const layout = { ...inColours(plot.layout, "#222", "#fff", "sans-serif"), sliders: [], updatemenus: [] };
  const size = { width: Math.max(plot.clientWidth, 800), height: plot.clientHeight, scale: format === "png" ? 2 : 1 };
  view.Plotly.downloadImage({ data: plot.data, layout }, { format, filename: name, ...size });
}

function create(parent) {
  const view = { plot: document.createElement("div") };
  const downloads = document.createElement("div");
  downloads.className = "chart-downloads";
  downloads.append(Object.assign(document.createElement("span"), { textContent: "Save chart:" }));
  for (const format of ["svg", "png", "csv"]) {
    const button = Object.assign(document.createElement("button"), { textContent: format.toUpperCase() });
    button.title = format === "csv" ? "The plotted data" : "The picture";
    button.onclick = () => save(view, format);
    downloads.append(button);
  }
  parent.append(view.plot, downloads);

  const app = document.querySelector(".stApp");
  const watchers = [new ResizeObserver(check), new MutationObserver(check)];
  function check() {
    if (view.plot.isConnected) return draw(view);
    watchers.forEach((watcher) => watcher.disconnect());
    view.Plotly?.purge(view.plot);
  }
  watchers[0].observe(downloads);
  watchers[1].observe(app, { attributeFilter: ["class"] }); // the theme
  return view;
}

function draw(view) {
  const { color, backgroundColor, fontFamily } = getComputedStyle(document.querySelector(".stApp"));
  const width = view.plot.clientWidth;
  const wanted = [color, width, view.figure].join();
  if (!view.Plotly || !width || wanted === view.drawn) return;
  view.drawn = wanted;
  const { data, layout, frames } = JSON.parse(view.figure);
  // Plotly merges new frames into old ones, and would leave an animation on its old step.
  if (frames) view.Plotly.purge(view.plot);
  view.plot.style.height = `${layout.height}px`;
  const themed = { ...inColours(layout, color, backgroundColor, fontFamily), width };
  view.Plotly.react(view.plot, { data, layout: themed, frames, config: CONFIG });
}

export default function ({ data, parentElement }) {
  const view = (parentElement.degreconChart ??= create(parentElement));
  Object.assign(view, data);
  if (view.Plotly) return draw(view);
  view.plot.style.height = `${JSON.parse(view.figure).layout.height}px`;
  loadPlotly(data.library).then(
    (Plotly) => draw(Object.assign(view, { Plotly })),
    (error) => (view.plot.textContent = error.message),
  );
}
