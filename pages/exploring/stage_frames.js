// Getting frames from the server, and keeping them. stage.py joins this file to stage.js.

const MOST_FRAMES = 600; // all steps of the four main sliders, or nearly
const PREPARING = 1500; // ms of the server's time that preparing may take after each move

const asQuery = (settings) =>
  Object.entries(settings)
    .map(([name, value]) => `${name}=${encodeURIComponent(typeof value === "boolean" ? Number(value) : value)}`)
    .join("&");

function createFrames() {
  const kept = new Map();
  const coming = new Map();
  const frames = {
    route: null,
    get: (settings) => kept.get(asQuery(settings)),
    keep(frame) {
      kept.delete(asQuery(frame.settings));
      kept.set(asQuery(frame.settings), frame);
      if (kept.size > MOST_FRAMES) kept.delete(kept.keys().next().value);
      return frame;
    },
    // Resolves with nothing if the server declines or cannot be reached.
    async fetch(settings, headers) {
      const query = asQuery(settings);
      const early = await coming.get(query);
      if (early || !frames.route) return early;
      const reply = fetch(`${frames.route}&${query}`, { headers })
        .then(async (response) => (response.status === 200 ? frames.keep(await response.json()) : undefined))
        .catch(() => undefined)
        .finally(() => coming.delete(query));
      coming.set(query, reply);
      return reply;
    },
    // Fetch a slider's other steps, nearest first, while `stillWanted()`.
    async prepare(settings, { name, steps, index }, stillWanted) {
      const until = performance.now() + PREPARING;
      const away = (step) => Math.abs(steps.indexOf(step) - index - 0.25); // upwards first
      await Promise.all(coming.values());
      for (const step of steps.toSorted((a, b) => away(a) - away(b))) {
        const other = { ...settings, [name]: step };
        if (!stillWanted() || performance.now() > until) return;
        if (!frames.get(other) && !(await frames.fetch(other, { Purpose: "prefetch" }))) return;
      }
    },
  };
  return frames;
}
