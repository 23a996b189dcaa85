// The browser side of chart.py: one Plotly chart that is updated in place.

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
  doubleClick: "autosize",
};

const NARROW = 520; // px; below this, side-by-side panels are stacked
const PLAY_STEP = 220; // ms a frame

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
  const layout = inColours(plot.layout, "#222", "#fff", "sans-serif");
  const size = { width: Math.max(plot.clientWidth, 800), height: plot.clientHeight, scale: format === "png" ? 2 : 1 };
  view.Plotly.downloadImage({ data: plot.data, layout }, { format, filename: name, ...size });
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A figure's Plotly slider, as a native one: it works by keyboard and touch, and follows the theme.
// Moving it shows a frame at once. Where it comes to rest goes to the server as the state "step".
function createPlayer(view) {
  const button = element("button", { className: "chart-play" });
  const range = element("input", { type: "range", min: 0, step: 1 });
  const [label, caption] = [element("span"), element("p", { className: "chart-caption" })];
  const box = element("div", { className: "chart-player" }, button, element("label", {}, label, range), caption);
  view.plot.after(box);
  let slider, told, timer, unanswered = [];

  const current = () => slider.steps[range.valueAsNumber];
  function describe() {
    const { prefix = "", suffix = "" } = slider.currentvalue ?? {};
    label.replaceChildren(prefix, element("b", {}, current().label + suffix));
    range.ariaLabel = prefix.replace(/: $/, "");
    range.ariaValueText = current().label + suffix;
    button.textContent = timer ? "Pause" : "Play";
    view.frame = view.parsed.frames[range.valueAsNumber];
    caption.textContent = view.frame.layout?.meta ?? "";
  }
  function show() {
    describe();
    requestAnimationFrame(() => draw(view));
  }
  function stop() {
    timer = clearInterval(timer);
  }
  function rest() {
    stop();
    show();
    const { value } = current();
    if (value === (unanswered.at(-1) ?? told)) return;
    unanswered.push(value);
    view.report("step", { name: slider.name, value, at: Date.now() });
  }
  function advance() {
    if (!box.isConnected) return stop();
    range.stepUp();
    range.value === range.max ? rest() : show();
  }
  range.oninput = () => (stop(), show());
  range.onchange = rest;
  button.onclick = () => {
    if (timer) return rest();
    if (range.value === range.max) range.value = 0;
    timer = setInterval(advance, PLAY_STEP);
    show();
  };

  return function load(next) {
    box.hidden = !next;
    if (!next || next.name !== slider?.name) [slider, told, unanswered, view.frame] = [stop(), null, [], null];
    if (!next) return;
    // The server's position counts unless it is old news, or an echo of where the slider has been.
    const asked = next.steps[next.active ?? 0].value;
    const wanted = asked === told || unanswered.includes(asked) ? current().value : asked;
    unanswered = unanswered.slice(unanswered.lastIndexOf(asked) + 1);
    [slider, told] = [next, asked];
    const index = next.steps.findIndex((step) => step.value === wanted);
    range.max = next.steps.length - 1;
    range.value = index < 0 ? (next.active ?? 0) : index;
    describe();
  };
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
