// Playing and scrubbing a chart's frames. chart.py joins this file to chart.js.

const PLAY_STEP = 220; // ms a frame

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
