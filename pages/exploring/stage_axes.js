// Axes that hold still during a drag, and glide otherwise. stage.py joins this file to stage.js.

const GLIDE = matchMedia("(prefers-reduced-motion)").matches ? 1 : 450; // ms
const LEAST_FILL = 0.4; // an axis shrinks once the curves fill less of it than this

function createAxes(redraw) {
  const axes = {}; // name → { from, to, since }
  function now({ from, to, since }) {
    const part = Math.min((performance.now() - since) / GLIDE, 1);
    return to.map((end, i) => end + ((from[i] - end) * (1 + Math.cos(Math.PI * part))) / 2);
  }
  const limits = (axis) => [axis?.autorangeoptions?.minallowed, axis?.autorangeoptions?.maxallowed];
  const suits = ([low, high], [least, most]) => low <= least && most <= high && most - least > LEAST_FILL * (high - low);

  // The layout on the present axes. Limits are set as those of the automatic range, which keeps a user's zoom.
  return function onAxes({ layout, needs }, hold, drawn) {
    // Asked for a transition, Plotly moves the curves alone, which takes half as long as drawing everything.
    const placed = { ...layout, transition: { duration: 0 } };
    for (const [name, needed] of Object.entries(needs)) {
      const roomy = limits(layout[name]);
      const range = hold && drawn ? limits(drawn[name]) : axes[name] ? now(axes[name]) : roomy;
      const glide = (to) => (axes[name] = { from: range, to, since: performance.now() });
      if (hold || !axes[name]) glide(range);
      else if (!suits(axes[name].to, needed) && String(axes[name].to) !== String(roomy)) glide(roomy);
      if (String(range) !== String(axes[name].to)) redraw();
      if (String(range) !== String(limits(drawn?.[name]))) delete placed.transition; // it would fix the range for good
      placed[name] = { ...layout[name], autorangeoptions: { minallowed: range[0], maxallowed: range[1] } };
    }
    return placed;
  };
}
