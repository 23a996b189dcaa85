// A chart's downloads. chart.py joins this file to chart.js.

const PIXELS_A_MM = 96 / 25.4; // as CSS and SVG define them
const PRINT = { dotsAnInch: 600, type: (8 * 96) / 72, lines: 0.7 }; // 8-point type, and finer lines

function offer(content, name) {
  const link = element("a", { href: URL.createObjectURL(new Blob([content].flat())), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

// "Degree (links at a node)" → "degree", and "α, false-link rate" → "alpha".
function columnName(title = "") {
  const words = { α: "alpha", β: "beta", δ: "delta", "+": "plus" };
  const spelt = title.replace(/[αβδ+]/g, (sign) => words[sign]).normalize("NFKD");
  return spelt.split(/[(,]/)[0].toLowerCase().match(/[a-z0-9]+/g)?.join("_");
}

// A tidy table for each pair of quantities that the figure plots: a row a point, at each step of its slider.
// The columns are named after the axes. A trace's `meta` may name them itself (`columns`: x, y and z; null
// if the trace is no data), and add others or rename the series (`row`). Panels without titles are drawings.
function tables({ data, layout, frames = [] }) {
  const found = new Map();
  const slider = layout.sliders?.[0];
  const title = (letter, axis = letter) => columnName(layout[axis.replace(letter, `${letter}axis`)]?.title?.text);
  data.forEach((trace, index) => {
    const { columns = [title("x", trace.xaxis), title("y", trace.yaxis)] } = trace.meta ?? {};
    if (!columns?.every(Boolean)) return;
    const name = [...columns].reverse().join("-by-").replaceAll("_", "-");
    found.set(name, [...(found.get(name) ?? []), { index, columns }]);
  });
  return [...found].map(([name, members]) => {
    const moves = slider && members.some(({ index }) => frames[0].traces.includes(index));
    const rowsAt = (frame, step) =>
      members.flatMap(({ index, columns }) => {
        const trace = atFrame(data, frame)[index];
        const own = { ...(frame && { [slider.name]: +slider.steps[step].value }), series: trace.name, ...trace.meta?.row };
        const points = trace.z
          ? trace.z.flatMap((line, i) => line.map((z, j) => [trace.x?.[j] ?? j, trace.y?.[i] ?? i, z]))
          : trace.y.map((y, i) => [trace.x?.[i] ?? i, y]).filter(([, y]) => y !== null);
        return points.map((point) => ({ ...own, ...Object.fromEntries(columns.map((column, i) => [column, point[i]])) }));
      });
    return { name, text: () => asText(moves ? frames.flatMap(rowsAt) : rowsAt()) };
  });
}

function asText(rows) {
  const cell = (value) =>
    typeof value === "string" ? `"${value.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"` : (value ?? "");
  const header = Object.keys(rows[0] ?? {});
  return [header, ...rows.map((row) => header.map((column) => cell(row[column])))].join("\n") + "\n";
}

// A figure may bring its own table, as `layout.meta.csv`. Among several tables, the user picks.
function saveTable(view) {
  const figure = JSON.parse(view.figure);
  const own = figure.layout.meta?.csv;
  if (own) return offer(own.text, `${own.name}.csv`);
  const all = tables(figure);
  const take = ({ name, text }) => offer(text(), `${view.name}-${name}.csv`);
  if (all.length === 1) return take(all[0]);
  view.menu?.remove();
  view.menu = element("div", { className: "chart-downloads" }, element("span", {}, "Which table?"));
  for (const table of all) {
    const onclick = () => (take(table), view.menu.remove());
    view.menu.append(element("button", { onclick }, table.name.replaceAll("-", " ")));
  }
  view.plot.parentElement.append(view.menu);
  view.menu.scrollIntoView({ block: "nearest" });
}

// The chart for a journal's column: the same ranges, with axis lines in place of the grid.
function forPrint(data, layout, millimetres) {
  const ruled = { showgrid: false, showline: true, linecolor: "#222", ticks: "outside", ticklen: 3, automargin: true };
  const axis = (own) => ({ ...own, ...ruled, title: { ...own.title, standoff: 4, font: { size: PRINT.type } } });
  const width = Math.round(millimetres * PIXELS_A_MM);
  const legendRows = millimetres < 130 ? data.filter((trace) => trace.showlegend !== false).length : 1;
  return {
    data: enlarged(data, PRINT.lines),
    layout: {
      ...layout,
      ...{ xaxis: axis(layout.xaxis), yaxis: axis(layout.yaxis), font: { ...layout.font, size: PRINT.type } },
      ...{ width, height: Math.round(0.4 * width + 90 + 19 * legendRows), margin: { l: 10, r: 14, t: 10, b: 10 } },
      legend: { ...layout.legend, tracegroupgap: 0, x: -30 / width },
    },
  };
}

// A PNG states its physical size in a pHYs chunk, which may follow its 33 bytes of header.
function withResolution(png, dotsAnInch) {
  const chunk = new DataView(new ArrayBuffer(21));
  const perMetre = Math.round(dotsAnInch / 0.0254);
  [9, 0x70485973, perMetre, perMetre].forEach((word, i) => chunk.setUint32(4 * i, word));
  chunk.setUint8(16, 1);
  let crc = -1;
  for (const byte of new Uint8Array(chunk.buffer, 4, 13)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 && 0xedb88320);
  }
  chunk.setInt32(17, ~crc);
  return [png.slice(0, 33), chunk, png.slice(33)];
}

// Pictures are for print: dark on white in either theme, and without the curves hidden in the legend.
async function save(view, format) {
  if (format === "csv") return saveTable(view);
  const { plot, name } = view;
  const millimetres = plot.layout.meta?.millimetres;
  const data = plot.data.filter((trace) => trace.visible !== "legendonly");
  const layout = inColours(plot.layout, "#222", "#fff", "Arial, Helvetica, sans-serif");
  const figure = millimetres ? forPrint(data, layout, millimetres) : { data, layout };
  const { width, height } = millimetres ? figure.layout : { ...layout, width: Math.max(layout.width, 800) };
  const scale = format === "svg" ? 1 : millimetres ? (millimetres / 25.4) * (PRINT.dotsAnInch / width) : 2;
  const image = await view.Plotly.toImage(figure, { format, width, height, scale, imageDataOnly: true });
  if (format === "png") {
    const png = Uint8Array.from(atob(image), (letter) => letter.charCodeAt(0));
    return offer(millimetres ? withResolution(png, PRINT.dotsAnInch) : png, `${name}.png`);
  }
  const size = `width="${millimetres}mm" height="${((millimetres * height) / width).toFixed(2)}mm"`;
  offer(millimetres ? image.replace(/width="\d+" height="\d+"/, size) : image, `${name}.svg`);
}
