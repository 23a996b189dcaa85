// The network with its false and missed links, and one node's links in bold. stage.py joins this file to stage.js.

const MOST_LINKS = 3000; // more would be a blot, so only the marked node's are drawn
const FULL_INK = { kept: 110, false: 50, missed: 60 }; // links of each kind; more than this are drawn fainter
const MARGIN = 10; // px; room for the marked node at its largest

function createNetwork(figure) {
  const [canvas, caption] = [figure.querySelector("canvas"), figure.querySelector(".stage-node")];
  const pen = canvas.getContext("2d");
  let network, pointed;

  function draw() {
    const side = canvas.clientWidth;
    if (!network || !side) return;
    const style = getComputedStyle(canvas);
    canvas.width = canvas.height = side * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const places = network.places.map((place) => place.map((at) => side / 2 + at * (side / 2 - MARGIN)));
    const radius = Math.min(Math.max(22 / Math.sqrt(places.length), 2.2), 6); // few nodes are drawn larger
    const marked = pointed < places.length ? pointed : 0;
    const own = ([start, end]) => start === marked || (end === marked && !network.directed);
    const crowded = Object.values(network.links).reduce((sum, links) => sum + links.length, 0) > MOST_LINKS;

    function stroke(fate, links, width, opacity) {
      Object.assign(pen, { strokeStyle: style.getPropertyValue(`--${fate}`), lineWidth: width, globalAlpha: opacity });
      pen.setLineDash(fate === "missed" ? [4, 3] : []);
      for (const [start, end] of links) {
        pen.beginPath(); // one path a link is drawn much faster than one for all
        pen.moveTo(...places[start]);
        pen.lineTo(...places[end]);
        pen.stroke();
      }
      return links.length;
    }
    const fates = Object.entries(network.links);
    for (const [fate, links] of crowded ? [] : fates) {
      stroke(fate, links, radius > 4 ? 1.5 : 1 / devicePixelRatio, 0.7 * Math.min(FULL_INK[fate] / links.length, 1) ** 0.75);
    }
    const [kept, added, lost] = fates.map(([fate, links]) => stroke(fate, links.filter(own), fate === "kept" ? 1.5 : 2.5, 1));
    pen.fillStyle = style.color;
    places.forEach((place, node) => {
      pen.beginPath();
      pen.arc(...place, node === marked ? radius + 3.8 : radius, 0, 2 * Math.PI);
      pen.fill();
    });
    caption.textContent =
      `The marked node has degree ${kept + lost}. With ${added} false and ${lost} missed, it is measured as ` +
      `${kept + added}. ${crowded ? "Only its links are drawn. " : ""}Point at another.`;
  }
  canvas.onpointermove = canvas.onpointerdown = ({ offsetX, offsetY }) => {
    const [x, y] = [offsetX, offsetY].map((at) => (at - canvas.clientWidth / 2) / (canvas.clientWidth / 2 - MARGIN));
    const gaps = network.places.map((place) => Math.hypot(place[0] - x, place[1] - y));
    const nearest = gaps.indexOf(Math.min(...gaps));
    if (nearest !== pointed) draw((pointed = nearest));
  };
  // The canvas has no other way to learn of a new theme than a transition of its colour.
  canvas.ontransitionend = draw;
  new ResizeObserver(draw).observe(canvas);
  return function show(next) {
    canvas.parentElement.hidden = !next;
    if (next !== network) draw((network = next));
  };
}
