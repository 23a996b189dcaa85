// The browser side of stage.py: show the frame for where the sliders are, and tell the page where they rest.

const REST = 200; // ms without a move before the page is told, so that a run of key presses counts as one
const IDLE = 100; // ms without a move before other steps are prepared

function createStage(parent, markup) {
  const root = element("div", { className: "stage", innerHTML: markup });
  parent.append(root);
  const sliders = () => [...document.querySelectorAll(".live-slider")];
  const stage = { frames: createFrames(), mark: null };
  const [onAxes, showNetwork] = [createAxes(repaint), createNetwork(root.querySelector(".stage-network"))];
  let shown, painting, fetching, dragging, untold, telling, idling, attended, moves = 0;

  const moved = () => Object.fromEntries(sliders().flatMap((s) => (s.moved === undefined ? [] : [[s.name, s.moved]])));
  const wanted = () => ({ ...stage.settings, ...moved() });

  // Every part is painted from one frame at one time, so nothing stands beside settings that are not its own.
  function paint() {
    painting = false;
    for (const part of root.querySelectorAll("[data-text]")) part.textContent = shown.texts[part.dataset.text] ?? "";
    for (const slider of sliders()) if (slider.name in shown.settings) slider.write(shown.settings[slider.name]);
    if (!dragging) root.classList.toggle("stage-wide", !shown.network);
    for (const part of root.querySelectorAll("[data-chart]")) {
      const name = part.dataset.chart;
      let figure = shown.figures[name];
      part.parentElement.style.visibility = figure ? "" : "hidden"; // it keeps its room, so no slider shifts
      if (figure?.needs) {
        figure = { ...figure, layout: onAxes(figure, dragging, part.degreconChart?.plot.layout) };
        const beyond = figure.needs.xaxis[1] > figure.layout.xaxis.autorangeoptions.maxallowed;
        root.querySelector(".stage-beyond").hidden = !(dragging && beyond);
      }
      if (!figure || (dragging && !part.degreconChart?.inSight)) continue;
      showChart({ data: { figure: JSON.stringify(figure), name, library: stage.library }, parentElement: part });
    }
    showNetwork(root.matches(".stage-wide") ? null : shown.network);
  }
  function repaint(frame = shown) {
    shown = frame;
    painting ||= requestAnimationFrame(paint);
  }

  // One request at a time, always for the newest position: those that the hand has passed are never asked for.
  async function follow() {
    const ready = stage.frames.get(wanted());
    root.ariaBusy = !ready;
    if (ready) return repaint(ready), prepare();
    if (fetching) return;
    const [before, asked] = [shown, wanted()];
    fetching = true;
    const frame = await stage.frames.fetch(asked);
    fetching = false;
    if (frame && shown === before) repaint(frame);
    if (frame || asQuery(asked) !== asQuery(wanted())) follow();
  }
  function prepare() {
    const turn = ++moves;
    clearTimeout(idling);
    idling = setTimeout(() => {
      const slider = attended?.isConnected ? attended : sliders()[0];
      if (slider) stage.frames.prepare(wanted(), slider, () => turn === moves && root.isConnected);
    }, IDLE);
  }
  function tell() {
    if (!untold || dragging) return;
    [untold, stage.mark] = [false, Date.now()];
    stage.report("move", { values: moved(), mark: stage.mark, resets: stage.resets });
  }
  function rest() {
    clearTimeout(telling);
    telling = setTimeout(tell, REST);
  }

  // The sliders and the button stand elsewhere on the page.
  const listening = new AbortController();
  function on(types, selector, handle) {
    const listen = ({ target }) => {
      if (!root.isConnected) return listening.abort();
      if (target.closest?.(selector)) handle(target.closest(selector));
    };
    for (const type of types.split(" ")) document.addEventListener(type, listen, { signal: listening.signal });
  }
  on("live-move", ".live-slider", (slider) => {
    [attended, untold] = [slider, true];
    moves++;
    root.classList.toggle("stage-cutting", slider.name === "cutoff");
    clearTimeout(telling);
    follow();
  });
  on("live-rest", ".live-slider", rest);
  on("focusout", ".live-slider", () => (root.classList.remove("stage-cutting"), tell()));
  on("pointerover focusin", ".live-slider", (slider) => slider !== attended && prepare((attended = slider)));
  on("pointerdown", ".live-slider [type=range]", () => (dragging = true));
  on("pointerup pointercancel contextmenu", "*", () => {
    if (!dragging) return;
    dragging = false;
    repaint();
    rest();
  });
  on("click", ".copy-link", (button) => copyLink(button, `${location.origin}${location.pathname}?${asQuery(wanted())}`));

  // The page's settings count, but for sliders whose last move it has not yet heard of.
  stage.take = (frame, answered) => {
    stage.settings = stage.frames.keep(frame).settings;
    const heard = !untold && (stage.mark === null || stage.mark === answered);
    for (const slider of sliders()) {
      if (heard) slider.moved = undefined;
      if (slider.moved === undefined && slider.name in stage.settings) slider.place(stage.settings[slider.name]);
    }
    if (!shown) repaint(frame);
    follow();
  };
  return stage;
}

async function copyLink(button, link) {
  try {
    await navigator.clipboard.writeText(link);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy link"), 1500);
  } catch {
    prompt("Copy this link:", link); // browsers keep the clipboard from a plain http:// address
  }
}

function showStage({ data, parentElement, setStateValue }) {
  const stage = (parentElement.degreconStage ??= createStage(parentElement, data.markup));
  Object.assign(stage, { library: data.library, resets: data.resets, report: setStateValue });
  stage.frames.route = data.route;
  stage.take(JSON.parse(data.frame), data.answered);
}
