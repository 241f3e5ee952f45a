// The panel for one gene.

const PLOT = { width: 300, height: 230, left: 54, top: 8, bottom: 226, boxShare: 0.68 };
const MOST_NAMED = 12;
const AXIS_HEIGHT = 34;

const classOf = (group) => (group % 2 ? "case" : "control");

function drawDots(samples, xOf, y) {
  const dot = (sample) => {
    const look = sample.isResponsible ? { r: 4, class: "responsible" } : { r: 3 };
    const place = { cx: xOf(sample), cy: y(sample.value) };
    return svg("circle", { ...place, ...look }, svg("title", {}, sample.name));
  };
  return samples.toSorted((a, b) => a.isResponsible - b.isResponsible).map(dot);
}

function drawBoxes({ groups, pairs }, y) {
  const step = (PLOT.width - PLOT.left) / groups.length;
  const width = PLOT.boxShare * step;
  const centreOf = (group) => PLOT.left + step * (group + 0.5);
  // Steps of the golden ratio spread the points evenly, and the same way for every gene.
  const xOf = ({ group, place }) => centreOf(group) + (((place * 0.618 + 0.5) % 1) - 0.5) * 0.8 * width;
  const line = (pair) => `M${pair.map((sample) => [xOf(sample), y(sample.value)]).join("L")}`;
  const drawGroup = ({ box, samples }, group) => {
    if (box[0] === null) return svg("g", {});
    const centre = centreOf(group);
    const [least, lower, median, upper, most] = box.map(y);
    const x = centre - width / 2;
    return svg(
      "g",
      { class: classOf(group) },
      svg("path", { d: `M${centre},${least}V${lower}M${centre},${upper}V${most}` }),
      svg("rect", { x, y: upper, width, height: lower - upper }),
      svg("path", { class: "median", d: `M${x},${median}h${width}` }),
      ...drawDots(samples, xOf, y),
    );
  };
  return [...pairs.map((pair) => svg("path", { class: "pairing", d: line(pair) })), ...groups.map(drawGroup)];
}

function drawAgainstTrait({ groups }, y, trait) {
  // The samples come in the order of their trait.
  const [from, to] = [trait.values[0], trait.values.at(-1)];
  const x = (value) => PLOT.left + 12 + ((value - from) / (to - from)) * (PLOT.width - PLOT.left - 24);
  const label = (across, down, text) =>
    svg("text", { x: across, y: PLOT.bottom + down, "text-anchor": "middle" }, text);
  const xOf = (sample) => x(trait.values[sample.place]);
  return [
    ...roundTicks(from, to).map((tick) => label(x(tick), 14, tickText(tick))),
    label((PLOT.left + PLOT.width) / 2, AXIS_HEIGHT - 2, shortened(trait.name, 32)),
    ...groups.map(({ samples }, group) => svg("g", { class: classOf(group) }, ...drawDots(samples, xOf, y))),
  ];
}

function noteOn({ samples, pairs }, hasBoxes) {
  if (!samples.length) return "Range and quartiles. Only the stronger genes have single values.";
  const ringed = samples.filter((sample) => sample.isResponsible).map((sample) => sample.name);
  const named = ringed.length > MOST_NAMED ? [...ringed.slice(0, MOST_NAMED), "and more"] : ringed;
  return [
    `Values as tested${hasBoxes ? ", with quartiles" : ""}. Point at one to see its sample.`,
    pairs.length ? "Lines join the pairs." : "",
    ringed.length ? `Ringed: ${named.join(", ")}.` : "",
  ].join(" ");
}

function drawValues(expression, unit, trait) {
  const { low, high, groups, samples } = expression;
  if (Number.isNaN(low)) return [html("p", { class: "quiet" }, "This gene has no values.")];
  const hasBoxes = !trait || !samples.length;
  const margin = 0.05 * (high - low) || 0.5;
  const [from, to] = [low - margin, high + margin];
  const y = (value) => PLOT.bottom - ((value - from) / (to - from)) * (PLOT.bottom - PLOT.top);
  const grid = roundTicks(from, to).flatMap((tick) => [
    svg("path", { class: "grid", d: `M${PLOT.left},${y(tick)}H${PLOT.width}` }),
    svg("text", { x: PLOT.left - 6, y: y(tick) + 4, class: "end" }, tickText(tick)),
  ]);
  const height = PLOT.height + (hasBoxes ? 0 : AXIS_HEIGHT);
  const frame = { viewBox: `0 0 ${PLOT.width} ${height}`, role: "img" };
  const labels = hasBoxes ? groups.map(({ label }) => html("span", {}, label)) : [];
  return [
    svg(
      "svg",
      { ...frame, "aria-label": hasBoxes ? "Values by group" : "Values against the trait" },
      ...grid,
      upright(11, (PLOT.top + PLOT.bottom) / 2, unit, "middle"),
      ...(hasBoxes ? drawBoxes(expression, y) : drawAgainstTrait(expression, y, trait)),
    ),
    html("div", { class: "group-labels" }, ...labels),
    html("p", { class: "quiet" }, noteOn(expression, hasBoxes)),
  ];
}

function verdictOf(row) {
  const fragile = row.status === "fragile" ? " It is fragile." : "";
  if (row.called && !row.inPlain) return `Called, though the plain analysis misses it.${fragile}`;
  if (row.inPlain) {
    if (row.called) return `Called, and found by the plain analysis.${fragile}`;
    return `Not called, though the plain analysis finds it.${fragile}`;
  }
  return row.p_value === null ? "Not called; it could not be tested in the full data." : "Not called.";
}

function directionOf(row, side) {
  if (row.same_direction === null) return "No list votes for it.";
  if (!row.same_direction) {
    return `Its votes disagree: ${row.votes_up} say higher ${side}, ${row.votes_down} lower.`;
  }
  const votes =
    ["Its one vote says", "Both votes say"][row.votes - 1] ??
    `All ${formats.count(row.votes)} votes say`;
  return `${votes} ${row.votes_up ? "higher" : "lower"} ${side}.`;
}

function dependenceOf(row) {
  if (row.responsible === null || row.status === null) return "";
  const [within, without] = [row.share_with, row.share_without].map(formats.share);
  return `It is on ${within} of the lists with ${row.responsible}, and ${without} of those without.`;
}

function showGene(panel, genes, row) {
  const expression = genes.expression(row.rank);
  const facts = [verdictOf(row), directionOf(row, genes.question.side), dependenceOf(row)];
  const otherNames = [row.gene, ...row.annotation].filter((name) => name && name !== row.label);
  panel.replaceChildren(
    html("h4", {}, row.label),
    html("p", { class: "quiet" }, otherNames.join(" · ")),
    ...drawValues(expression, genes.titles.value, genes.trait),
    html("p", {}, facts.join(" ")),
  );
}
