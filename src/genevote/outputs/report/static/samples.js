// The samples' charts: the PCA, and a bar for each sample.

const RAMP = ["#440154", "#3b528b", "#21918c", "#5ec962", "#dde318"]; // viridis
const MOST_KEYS = 14;
const MOST_NAMED_POINTS = 12;
const MOST_NAMED_BARS = 40;

// Gives each sample's colour and its words, and the legend's entries.
function colouringOf(column) {
  const none = ["no value", COLOURS.other];
  if (column.numbers) {
    const [low, high] = extent(column.numbers, 0);
    const colour = (value) => {
      const place = ((value - low) / (high - low || 1)) * (RAMP.length - 1);
      const step = Math.min(Math.floor(place), RAMP.length - 2);
      return `color-mix(in srgb, ${RAMP[step + 1]} ${Math.round(100 * (place - step))}%, ${RAMP[step]})`;
    };
    const ramp = [`${tickText(low)} to ${tickText(high)}`, `linear-gradient(90deg, ${RAMP})`, "ramp"];
    return {
      looks: column.numbers.map((value) => (value === null ? none : [tickText(value), colour(value)])),
      entries: column.numbers.includes(null) ? [ramp, none] : [ramp],
    };
  }
  const levels = column.levels ?? [...new Set(column.texts.filter(Boolean))].sort(TEXT_ORDER);
  const colour = (i) => (levels.length > PALETTE.length ? `hsl(${(i * 137.5) % 360} 65% ${38 + 16 * (i % 2)}%)` : PALETTE[i]);
  const looks = new Map(levels.map((level, i) => [level, [level, colour(i)]]));
  if (column.texts.includes("")) looks.set("", none);
  const entries = [...looks.values()].map(([level, fill]) => [shortened(level, 24), fill]);
  return {
    looks: column.texts.map((text) => looks.get(text)),
    entries: entries.length > MOST_KEYS ? [[`${levels.length} values: point at a sample`, "none"]] : entries,
  };
}

// The few samples that lie furthest from their group's centre.
function loners(points, isCase) {
  const centres = [false, true].map((side) => {
    const own = points.filter((_, i) => isCase[i] === side);
    return ["x", "y"].map((axis) => own.reduce((sum, point) => sum + point[axis], 0) / own.length);
  });
  const distances = points.map(({ x, y }, i) => Math.hypot(x - centres[+isCase[i]][0], y - centres[+isCase[i]][1]));
  return [...points.keys()].sort((a, b) => distances[b] - distances[a]).slice(0, 3).map((i) => points[i]);
}

// A triangle is a case, whatever the colours show.
function drawPca(holder, data, columnName) {
  const { x, y, variance, suspect } = data.pca;
  const axis = (scores, i) => ({
    title: `PC${i + 1}, ${Math.round(100 * variance[i])}% of the variance`,
    range: extent(scores, 0.08),
  });
  const chart = newChart(holder, axis(x, 0), axis(y, 1));
  const groups = { levels: data.groups, texts: data.isCase.map((isCase) => data.groups[Number(isCase)]) };
  const column = data.sheet.find(({ name }) => name === columnName);
  const { looks, entries } = colouringOf(column ?? groups);
  const points = data.samples.map((name, i) => ({ name, x: chart.x(x[i]), y: chart.y(y[i]) }));
  points.forEach((point, i) => {
    const shape = data.isCase[i] ? "m0,-7l6.5,11.5h-13z" : "m-5.3,0a5.3,5.3 0 1 0 10.6,0a5.3,5.3 0 1 0-10.6,0";
    const mark = svg("path", { d: `M${point.x},${point.y}${shape}`, class: "sample", style: `fill: ${looks[i][1]}` });
    const facts = [point.name, groups.texts[i], column && `${column.name}: ${looks[i][0]}`];
    chart.root.append(withTip(mark, () => facts.filter(Boolean).join("\n")));
    if (suspect[i]) chart.root.append(svg("circle", { cx: point.x, cy: point.y, r: 10, class: "ring suspect" }));
  });
  const suspects = points.filter((_, i) => suspect[i]);
  const others = points.filter((point) => !suspects.includes(point));
  const named = points.length > MOST_NAMED_POINTS ? loners(points, data.isCase) : others;
  namePoints(chart, [...new Set([...suspects.slice(0, MOST_NAMED_POINTS), ...named])], 11);
  const shapes = data.groups.map((label, group) => [
    shortened(label, 24),
    column ? "#8b949e" : PALETTE[group],
    group ? "triangle" : "",
  ]);
  const ringed = suspects.length ? [["worth checking", "none", "suspect"]] : [];
  return [legendOf([...(column ? entries : []), ...shapes, ...ringed]), chart.root];
}

// `values` holds one list, of heights, or five: the quantiles of a box plot.
function drawBars(holder, data, { title, names, groups, values }) {
  const isBox = values.length > 1;
  const step = (holder.clientWidth - 72) / names.length;
  const isNamed = names.length <= MOST_NAMED_BARS && step > 10;
  const labels = names.map((name) => shortened(name, 18));
  const margin = isNamed ? 14 + 6.6 * Math.max(...labels.map((label) => label.length)) : 28;
  const across = { title: isNamed ? "" : "Point at a bar to name it" };
  const chart = newChart(holder, across, { title, range: extent(isBox ? values.flat() : [0, ...values[0]], 0.03) }, margin);
  const colours = [...PALETTE.slice(0, 2), "#8b949e"];
  names.forEach((name, i) => {
    const numbers = values.map((each) => each[i]);
    if (numbers.includes(null)) return;
    const centre = chart.x((i + 0.5) / names.length);
    const width = Math.min(0.8 * step, 48);
    const [top, bottom] = (isBox ? [numbers[1], numbers[3]] : [0, numbers[0]]).map(chart.y).sort((a, b) => a - b);
    const bar = svg("g", { class: "bar", fill: colours[groups[i]] });
    if (isBox) bar.append(svg("path", { class: "axis", d: `M${centre},${chart.y(numbers[0])}V${chart.y(numbers[4])}` }));
    bar.append(svg("rect", { x: centre - width / 2, y: top, width, height: bottom - top }));
    if (isBox) bar.append(svg("path", { stroke: COLOURS.ink, d: `M${centre - width / 2},${chart.y(numbers[2])}h${width}` }));
    chart.root.append(withTip(bar, () => `${name}\n${isBox ? `median ${tickText(numbers[2])}` : tickText(numbers[0])}`));
    if (isNamed) chart.root.append(upright(centre + 4, chart.area.bottom + 6, labels[i], "end small"));
  });
  const entries = [...data.groups, "both groups"].map((label, group) => [shortened(label, 24), colours[group]]);
  return [legendOf(entries.filter((_, group) => groups.includes(group))), chart.root];
}
