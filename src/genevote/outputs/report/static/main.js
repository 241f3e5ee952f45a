// Shows the overview or one analysis at a time, and starts each when it is first seen.

async function loadDataTables() {
  const source = await unzip(document.getElementById("datatables")).text();
  const module = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
  return module.default;
}

const library = loadDataTables();
const views = [...document.querySelectorAll(".view")];
const chooser = document.querySelector(".chooser");
const started = new Set();

function startPca(section, holder, data) {
  const colouring = section.querySelector(".colouring");
  const options = data.sheet.map(({ name }, i) => html("option", { value: i }, name));
  colouring.append(html("option", { value: -1 }, "the groups"), ...options);
  const redraw = keepDrawn(holder, () => drawPca(holder, data, data.sheet[colouring.value]?.name));
  colouring.addEventListener("change", redraw);
  for (const button of section.querySelectorAll("[data-colour]")) {
    button.addEventListener("click", () => {
      colouring.value = data.sheet.findIndex(({ name }) => name === button.dataset.colour);
      redraw();
      holder.scrollIntoView({ block: "nearest" });
    });
  }
}

async function start(section) {
  const [data, DataTable] = await Promise.all([readAnalysis(section), library]);
  const { show: showGenes, showSet } = startGeneTable(section, data, DataTable);
  const open = (row) => showGenes("all", row);
  const ofGenes = { volcano: drawVolcano, ma: drawMa, heatmap: drawHeatmap };
  for (const holder of section.querySelectorAll(".chart")) {
    const name = holder.dataset.chart;
    if (name === "pca") startPca(section, holder, data);
    else if (name in ofGenes) keepDrawn(holder, () => ofGenes[name](holder, data, open));
    else keepDrawn(holder, () => drawBars(holder, data, data.bars[name]));
  }
  for (const link of section.querySelectorAll("a[data-subset], a[data-rank]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      showGenes(link.dataset.subset ?? "all", data.rows[link.dataset.rank]);
    });
  }
  if (section.querySelector(".sets")) await startSetTable(section, DataTable, showSet);
  for (const hint of section.querySelectorAll(".live")) hint.hidden = false;
}

async function followAddress() {
  const target = document.getElementById(location.hash.slice(1));
  const view = target?.closest(".view") ?? views[0];
  for (const other of views) other.hidden = other !== view;
  if (chooser) chooser.value = view.id;
  if (target === view) scrollTo(0, 0);
  if (view.matches(".analysis") && !started.has(view)) {
    started.add(view);
    await start(view);
  }
  if (target !== view) target?.scrollIntoView();
}

chooser?.addEventListener("change", () => (location.hash = chooser.value));
addEventListener("hashchange", followAddress);
addEventListener("scroll", () => (document.querySelector(".tip").hidden = true));
followAddress();
