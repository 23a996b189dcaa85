// A clicker sends PageDown and PageUp. They press the next or the previous button of the menu, wherever the
// focus is: a slider would otherwise take them as a large step.
function turnPage(event) {
  const step = { PageDown: 1, PageUp: -1 }[event.key];
  if (!step || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
  event.preventDefault();
  event.stopPropagation();
  const views = [...document.querySelectorAll(".st-key-menu [role=radio]")];
  if (!event.repeat) views[views.findIndex((view) => view.ariaChecked === "true") + step]?.click();
}

function followClicker() {
  addEventListener("keydown", turnPage, true);
  return () => removeEventListener("keydown", turnPage, true);
}
