// The genes' charts: the volcano and MA plots, and the heatmap.

const NAMED_GENES = 5; // each way
const HEATMAP_GENES = 30;
const REACH = 14; // pixels, from the pointer to a gene
const HEAT = { low: [33, 102, 172], high: [178, 24, 43], most: 2.5 };

const changeOf = (row) => row.log_fold_change;
const strengthOf = (row) => (row.p_value === null ? null : -Math.log10(Math.max(row.p_value, 2.3e-308)));
const wayOf = (row) => (!row.called ? "other" : row.log_fold_change > 0 ? "up" : "down");

function drawVolcano(holder, data, open) {
  const effect = shortened(data.question.effect, 11 + holder.clientWidth / 18);
  const across = { title: data.titles.change + effect, of: changeOf };
  return drawGenes(holder, data, open, across, { title: "−log₁₀ p-value", of: strengthOf });
}

function drawMa(holder, data, open) {
  const across = { title: data.titles.mean, of: (row) => row.mean };
  return drawGenes(holder, data, open, across, { title: data.titles.change, of: changeOf, line: 0 });
}

// The points are on a canvas, since tens of thousands of nodes would be slow.
function drawGenes(holder, data, open, across, up) {
  const rows = data.rows.concat(data.others).filter((row) => across.of(row) !== null && up.of(row) !== null);
  const [xs, ys] = [across, up].map((axis) => rows.map(axis.of));
  const chart = newChart(holder, { ...across, range: extent(xs) }, { ...up, range: extent(ys, 0.04) });
  const [x, y] = [xs.map(chart.x), ys.map(chart.y)];
  const canvas = html("canvas", { style: `width: ${chart.width}px; height: ${chart.height}px` });
  [canvas.width, canvas.height] = [chart.width, chart.height].map((side) => side * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.globalAlpha = 0.7;
  const covered = new Set();
  for (const way of ["other", "down", "up"]) {
    pen.fillStyle = COLOURS[way];
    covered.clear();
    rows.forEach((row, i) => {
      const cell = (x[i] >> 1) * 1000 + (y[i] >> 1);
      if (wayOf(row) !== way || covered.has(cell)) return;
      covered.add(cell);
      pen.beginPath();
      pen.arc(x[i], y[i], way === "other" ? 1.8 : 2.3, 0, 2 * Math.PI);
      pen.fill();
    });
  }
  if ("line" in up) {
    const d = `M${chart.area.left},${chart.y(up.line)}H${chart.area.right}`;
    chart.root.append(svg("path", { class: "axis", d }));
  }
  const leadersOf = (way) => [...rows.keys()].filter((i) => wayOf(rows[i]) === way && rows[i].label).slice(0, NAMED_GENES);
  const leaders = ["up", "down"].flatMap(leadersOf).sort((a, b) => a - b);
  namePoints(chart, leaders.map((i) => ({ x: x[i], y: y[i], name: rows[i].label })), 5);

  const ring = svg("circle", { r: 5, class: "ring", visibility: "hidden" });
  chart.root.append(ring);
  function nearest(event) {
    const frame = chart.root.getBoundingClientRect();
    const [atX, atY] = [event.clientX - frame.left, event.clientY - frame.top];
    let [best, least] = [-1, REACH ** 2];
    for (let i = 0; i < rows.length && rows[i].label; i++) {
      const distance = (x[i] - atX) ** 2 + (y[i] - atY) ** 2;
      if (distance < least) [best, least] = [i, distance];
    }
    filled(ring, best < 0 ? { visibility: "hidden" } : { visibility: "visible", cx: x[best], cy: y[best] }, []);
    chart.root.classList.toggle("pointing", best >= 0);
    return rows[best];
  }
  withTip(chart.root, (event) => {
    const row = nearest(event);
    return row && `${row.label}\n${data.titles.change} ${formats.change(changeOf(row))}, p ${formats.probability(row.p_value)}`;
  });
  chart.root.addEventListener("click", (event) => {
    const row = nearest(event);
    if (row) open(row);
  });
  const key = legendOf([
    [`higher ${shortened(data.question.side, 27)}`, COLOURS.up],
    ["lower", COLOURS.down],
    ["not called", COLOURS.other],
  ]);
  return [key, html("div", { class: "layers" }, canvas, chart.root)];
}

function heatColour(score) {
  const depth = Math.min(Math.abs(score) / HEAT.most, 1);
  return `rgb(${(score > 0 ? HEAT.high : HEAT.low).map((full) => Math.round(247 + depth * (full - 247)))})`;
}

function drawHeatmap(holder, data, open) {
  const tested = data.rows.slice(0, HEATMAP_GENES).filter((row) => changeOf(row) !== null);
  const rows = tested.toSorted((a, b) => (changeOf(a) < 0) - (changeOf(b) < 0));
  if (!rows.length) return [html("p", { class: "quiet" }, "No gene could be tested.")];
  const count = data.samples.length;
  const canvas = html("canvas", { width: count, height: rows.length });
  const pen = canvas.getContext("2d");
  rows.forEach((row, line) => {
    const { samples } = data.expression(row.rank);
    const average = (of) => samples.reduce((sum, { value }) => sum + of(value), 0) / samples.length;
    const mean = average((value) => value);
    const spread = Math.sqrt(average((value) => (value - mean) ** 2)) || 1;
    for (const { value, place } of samples) {
      pen.fillStyle = heatColour((value - mean) / spread);
      pen.fillRect(place, line, 1, 1);
    }
  });
  function cellAt(event) {
    const frame = canvas.getBoundingClientRect();
    const among = (all, share) => all[Math.max(0, Math.min(Math.floor(share * all.length), all.length - 1))];
    return [
      among(rows, (event.clientY - frame.top) / frame.height),
      among(data.samples, (event.clientX - frame.left) / frame.width),
    ];
  }
  withTip(canvas, (event) => {
    const [row, sample] = cellAt(event);
    return `${row.label}\n${sample}`;
  });
  canvas.addEventListener("click", (event) => open(cellAt(event)[0]));
  const names = rows.map((row) => {
    const button = html("button", { class: "link clipped" }, row.label);
    button.addEventListener("click", () => open(row));
    return button;
  });
  const bands = data.groups.map((label, group) => {
    const size = data.isCase.filter((isCase) => Number(isCase) === group).length;
    return html("span", { style: `flex: ${size}; border-color: ${PALETTE[group]}` }, label);
  });
  const ramp = `linear-gradient(90deg, ${[-HEAT.most, 0, HEAT.most].map(heatColour)})`;
  return [
    legendOf([[`−${HEAT.most} to ${HEAT.most} SDs from the gene’s mean; a column is a sample`, ramp, "ramp"]]),
    html(
      "div",
      { class: "heatmap" },
      html("div", { class: "bands" }, ...bands),
      html("div", { class: "names" }, ...names),
      html("div", { class: "cells" }, canvas),
    ),
  ];
}
