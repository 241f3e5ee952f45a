// The panel for one gene.

const PLOT = { width: 300, height: 230, left: 54, top: 8, bottom: 226, boxWidth: 84 };
const MOST_NAMED = 12;

const centreOf = (group) => PLOT.left + ((PLOT.width - PLOT.left) * (2 * group + 1)) / 4;
// Steps of the golden ratio spread the points evenly, and the same way for every gene.
const xOf = ({ group, place }) =>
  centreOf(group) + (((place * 0.618 + 0.5) % 1) - 0.5) * 0.8 * PLOT.boxWidth;

function drawGroup({ box, samples }, group, y) {
  if (box[0] === null) return svg("g", {});
  const centre = centreOf(group);
  const [least, lower, median, upper, most] = box.map(y);
  const x = centre - PLOT.boxWidth / 2;
  const dot = (sample) => {
    const look = sample.isResponsible ? { r: 4, class: "responsible" } : { r: 3 };
    const place = { cx: xOf(sample), cy: y(sample.value) };
    return svg("circle", { ...place, ...look }, svg("title", {}, sample.name));
  };
  return svg(
    "g",
    { class: group ? "case" : "control" },
    svg("path", { d: `M${centre},${least}V${lower}M${centre},${upper}V${most}` }),
    svg("rect", { x, y: upper, width: PLOT.boxWidth, height: lower - upper }),
    svg("path", { class: "median", d: `M${x},${median}h${PLOT.boxWidth}` }),
    ...samples.toSorted((a, b) => a.isResponsible - b.isResponsible).map(dot),
  );
}

function noteOn({ samples, pairs }) {
  if (!samples.length) return "Range and quartiles. Only the stronger genes have single values.";
  const ringed = samples.filter((sample) => sample.isResponsible).map((sample) => sample.name);
  const named = ringed.length > MOST_NAMED ? [...ringed.slice(0, MOST_NAMED), "and more"] : ringed;
  return [
    "Values as tested, with quartiles. Point at one to see its sample.",
    pairs.length ? "Lines join the pairs." : "",
    ringed.length ? `Ringed: ${named.join(", ")}.` : "",
  ].join(" ");
}

function drawValues(expression, unit) {
  const { low, high, groups, pairs } = expression;
  if (Number.isNaN(low)) return [html("p", { class: "quiet" }, "This gene has no values.")];
  const margin = 0.05 * (high - low) || 0.5;
  const [from, to] = [low - margin, high + margin];
  const y = (value) => PLOT.bottom - ((value - from) / (to - from)) * (PLOT.bottom - PLOT.top);
  const grid = roundTicks(from, to).flatMap((tick) => [
    svg("path", { class: "grid", d: `M${PLOT.left},${y(tick)}H${PLOT.width}` }),
    svg("text", { x: PLOT.left - 6, y: y(tick) + 4, class: "end" }, tickText(tick)),
  ]);
  const frame = { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img" };
  const line = (pair) => `M${pair.map((sample) => [xOf(sample), y(sample.value)]).join("L")}`;
  return [
    svg(
      "svg",
      { ...frame, "aria-label": "Values by group" },
      ...grid,
      upright(11, (PLOT.top + PLOT.bottom) / 2, unit, "middle"),
      ...pairs.map((pair) => svg("path", { class: "pairing", d: line(pair) })),
      ...groups.map((each, group) => drawGroup(each, group, y)),
    ),
    html("div", { class: "group-labels" }, ...groups.map(({ label }) => html("span", {}, label))),
    html("p", { class: "quiet" }, noteOn(expression)),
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

function directionOf(row, caseLabel) {
  if (row.same_direction === null) return "No list votes for it.";
  if (!row.same_direction) {
    return `Its votes disagree: ${row.votes_up} say higher in ${caseLabel}, ${row.votes_down} lower.`;
  }
  const votes =
    ["Its one vote says", "Both votes say"][row.votes - 1] ??
    `All ${formats.count(row.votes)} votes say`;
  return `${votes} ${row.votes_up ? "higher" : "lower"} in ${caseLabel}.`;
}

function dependenceOf(row) {
  if (row.responsible === null || row.status === null) return "";
  const [within, without] = [row.share_with, row.share_without].map(formats.share);
  return `It is on ${within} of the lists with ${row.responsible}, and ${without} of those without.`;
}

function showGene(panel, genes, row) {
  const expression = genes.expression(row.rank);
  const facts = [verdictOf(row), directionOf(row, expression.groups[1].label), dependenceOf(row)];
  const otherNames = [row.gene, ...row.annotation].filter((name) => name && name !== row.label);
  panel.replaceChildren(
    html("h4", {}, row.label),
    html("p", { class: "quiet" }, otherNames.join(" · ")),
    ...drawValues(expression, genes.titles.value),
    html("p", {}, facts.join(" ")),
  );
}
