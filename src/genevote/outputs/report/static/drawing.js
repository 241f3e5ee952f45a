// What the charts share. All is built from nodes, never from markup, so names stay text.

const COLOURS = { up: "#d55e00", down: "#0072b2", other: "#c3cad2", ink: "#22272e" };
// Okabe and Ito's, with the two groups' first.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#22272e"];
const CHART_HEIGHT = 330;
const LETTER = 7; // pixels, about

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const upright = (x, y, text, side) =>
  svg("text", { transform: `translate(${x},${y}) rotate(-90)`, class: side }, text);
const tickText = (tick) => tick.toLocaleString("en-US", { maximumSignificantDigits: 6 }).replace("-", "−");

function shortened(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  return `${letters.slice(0, most >> 1).join("")}…${letters.slice(-((most - 1) >> 1)).join("")}`;
}

function roundTicks(low, high, most = 6) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10, 20].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(10)) + 0);
}

function extent(values, room = 0.06) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (low > high) return [0, 1];
  const margin = room * (high - low) || (room && 0.5);
  return [low - margin, high + margin];
}

// Axes at the holder's own size, so that text is as large on a phone as anywhere.
// `across` and `up` each have a `title` and a `range`; without a range, there are no ticks.
function newChart(holder, across, up, bottomMargin = 42) {
  const [width, height] = [holder.clientWidth, CHART_HEIGHT];
  const area = { left: 62, right: width - 10, top: 8, bottom: height - bottomMargin };
  const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
  const x = scale(across.range ?? [0, 1], area.left, area.right);
  const y = scale(up.range, area.bottom, area.top);
  const root = svg("svg", { width, height, role: "img", "aria-label": `${up.title} by ${across.title}` });
  for (const tick of roundTicks(...up.range, 8)) {
    root.append(
      svg("path", { class: "axis", d: `M${area.left},${y(tick)}h-4` }),
      svg("text", { x: area.left - 7, y: y(tick) + 4, class: "end" }, tickText(tick)),
    );
  }
  for (const tick of across.range ? roundTicks(...across.range, width / 60) : []) {
    root.append(
      svg("path", { class: "axis", d: `M${x(tick)},${area.bottom}v4` }),
      svg("text", { x: x(tick), y: area.bottom + 17, class: "middle" }, tickText(tick)),
    );
  }
  root.append(
    svg("path", { class: "axis", d: `M${area.left},${area.top}V${area.bottom}H${area.right}` }),
    svg("text", { x: (area.left + area.right) / 2, y: height - 6, class: "middle title" }, across.title),
    upright(12, (area.top + area.bottom) / 2, up.title, "middle title"),
  );
  return { root, x, y, area, width, height };
}

// Each entry is a label, a colour or gradient, and perhaps a shape.
function legendOf(entries) {
  const entry = ([label, colour, shape = ""]) =>
    html("span", {}, html("i", { style: `background: ${colour}`, class: shape }), label);
  return html("div", { class: "key" }, ...entries.map(entry));
}

// Writes each name beside its point, unless earlier names leave no room for it.
function namePoints({ root, area }, points, gap) {
  const taken = [];
  for (const { x, y, name } of points) {
    const text = shortened(name, 20);
    const width = LETTER * text.length;
    const isFree = (start) =>
      start > area.left &&
      start + width < area.right + 10 &&
      taken.every(([from, to, at]) => Math.abs(at - y) > 12 || start > to || start + width < from);
    const start = [x + gap, x - gap - width].find(isFree);
    if (start === undefined) continue;
    taken.push([start, start + width, y]);
    const place = start > x ? { x: start, class: "name" } : { x: x - gap, class: "name end" };
    root.append(svg("text", { ...place, y: y + 4 }, text));
  }
}

// Shows `describe(event)` by the pointer, while that gives any text.
function withTip(node, describe) {
  const tip = document.querySelector(".tip");
  const follow = (event) => {
    const text = describe(event);
    tip.hidden = !text;
    tip.textContent = text || "";
    const left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8);
    tip.style.translate = `${Math.max(left, 0)}px ${event.clientY + 16}px`;
  };
  node.addEventListener("pointermove", follow);
  node.addEventListener("pointerdown", follow);
  node.addEventListener("pointerleave", () => (tip.hidden = true));
  return node;
}

// Draws now, and again whenever the holder's width changes.
function keepDrawn(holder, draw) {
  let width = 0;
  const redraw = () => {
    width = holder.clientWidth;
    if (width) holder.replaceChildren(...draw(holder));
  };
  const check = () => holder.clientWidth && holder.clientWidth !== width && redraw();
  addEventListener("resize", check);
  addEventListener("hashchange", check);
  redraw();
  return redraw;
}
