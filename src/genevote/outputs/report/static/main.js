// Shows one analysis at a time, and starts its table when it is first seen.

async function loadDataTables() {
  const source = await unzip(document.getElementById("datatables")).text();
  const module = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
  return module.default;
}

const library = loadDataTables();
const analyses = [...document.querySelectorAll(".analysis")];
const started = new Set();

async function show(analysis) {
  for (const other of analyses) other.hidden = other !== analysis;
  if (started.has(analysis)) return;
  started.add(analysis);
  await startGeneTable(analysis, await library);
}

function followAddress() {
  const target = document.getElementById(location.hash.slice(1));
  const analysis = target?.closest(".analysis");
  if (analysis) show(analysis);
  target?.scrollIntoView();
  return analysis;
}

for (const chooser of document.querySelectorAll(".chooser")) {
  chooser.addEventListener("change", () => {
    location.hash = chooser.value;
    chooser.value = chooser.closest(".analysis").id;
  });
}
addEventListener("hashchange", followAddress);
if (!followAddress()) show(analyses[0]);
