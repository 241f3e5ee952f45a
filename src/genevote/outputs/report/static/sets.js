// The table of gene sets. Choosing one shows its called genes in the gene table.

function setColumns(escape) {
  const { link, text, number, tags } = columnMakers(escape);
  const most = { largestFirst: true, className: "wide" };
  return [
    link("Set", (set) => set.set),
    number("Genes", (set) => set.called_genes, (count, set) => `${formats.count(count)} of ${formats.count(set.size)}`, { largestFirst: true }),
    number("FDR", (set) => set.fdr, formats.rate),
    tags((set) => (set.called ? ["called"] : [])),
    text("Direction", (set) => set.direction ?? ""),
    number("Enrichment", (set) => set.enrichment, formats.change, most),
    number("Votes", (set) => set.votes, formats.count, most),
    number("P", (set) => set.p_value, formats.probability, { className: "wide" }),
    text("Led by", (set) => set.genes.split("; ", 3).join(", ")),
  ];
}

async function startSetTable(section, DataTable, showSet) {
  const sets = await unzip(section.querySelector(".set-data")).json();
  const search = section.querySelector(".sets .search");

  function matching() {
    const words = wordsOf(search);
    return sets.filter((set) => words.every((word) => `${set.set}\n${set.genes}`.toLowerCase().includes(word)));
  }

  const columns = setColumns(DataTable.util.escapeHtml);
  const { table } = pagedTable(DataTable, section.querySelector(".set-table"), columns, matching, "set", showSet);
  search.addEventListener("input", DataTable.util.debounce(() => table.draw(), 120));
  for (const link of section.querySelectorAll("a[data-set]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      showSet(sets[link.dataset.set]);
    });
  }
}
