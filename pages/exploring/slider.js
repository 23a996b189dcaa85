// A native slider over uneven steps, with a box that shows and takes the exact value. stage.js drives it:
// the slider sends "live-move" and "live-rest", and keeps the user's value in `moved` until the page has it.

function createSlider(parent) {
  parent.insertAdjacentHTML(
    "beforeend",
    `<div class="live-slider"><span></span><button aria-expanded="false">?</button>
     <input type="number" required><input type="range" min="0"><p hidden></p></div>`,
  );
  const slider = parent.lastElementChild;
  const [label, why, box, range, help] = slider.children;
  const send = (type) => slider.dispatchEvent(new Event(type, { bubbles: true }));
  let typing = false;

  slider.describe = (data) => {
    const { name, steps } = data;
    Object.assign(slider, { name, steps });
    Object.assign(box, { min: steps[0], max: steps.at(-1), step: data.whole ? 1 : "any" });
    range.max = steps.length - 1;
    range.disabled = box.disabled = data.disabled;
    label.textContent = range.ariaLabel = data.label;
    help.textContent = why.title = range.ariaDescription = data.help;
    [box.ariaLabel, why.ariaLabel] = [`${data.label}, exact value`, `About ${data.label}`];
  };
  // The thumb follows the hand. The number follows the chart, so that it is always that of the curves.
  slider.place = (value) => {
    slider.index = slider.steps.findLastIndex((step) => step <= value);
    Object.assign(range, { value: slider.index, ariaValueText: value });
  };
  slider.write = (value) => typing || (box.value = value);
  function move(value) {
    slider.place((slider.moved = value));
    send("live-move");
  }

  range.oninput = () => move(slider.steps[range.valueAsNumber]);
  range.onchange = () => send("live-rest");
  box.oninput = () => (typing = true);
  box.onchange = () => {
    if (!box.reportValidity()) return;
    typing = false;
    move(box.valueAsNumber);
    send("live-rest");
  };
  box.onblur = () => {
    typing = false;
    box.value = range.ariaValueText;
  };
  why.onclick = () => (why.ariaExpanded = !help.toggleAttribute("hidden"));
  return slider;
}

function showSlider({ data, parentElement }) {
  const slider = (parentElement.degreconSlider ??= createSlider(parentElement));
  const isNew = slider.name !== data.name;
  slider.describe(data);
  if (isNew) [slider.place, slider.write].forEach((show) => show(data.value));
}
