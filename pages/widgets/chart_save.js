// A chart's downloads. chart.py joins this file to chart.js.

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
