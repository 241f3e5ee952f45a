// The gene table, on DataTables.

const SUBSETS = {
  all: () => true,
  called: (row) => row.called,
  original: (row) => row.in_original,
  rescued: (row) => row.status === "rescued",
  lost: (row) => row.in_original && !row.called,
  fragile: (row) => row.status === "fragile",
  mixed: (row) => row.same_direction === false,
};

function tagsOf(row) {
  const call = row.called ? "called" : row.in_original ? "lost" : null;
  return [call, row.status === "stable" ? null : row.status].filter(Boolean);
}

function columnsOf(genes, hasVoteFdr, escape) {
  // DataTables takes titles, cells and the text that it searches as markup: escape all three.
  const text = (title, read, wrap) => ({
    title: escape(title),
    type: "string",
    data: (row, use) => (use === "display" ? wrap : String)(escape(read(row))),
  });
  const number = (title, name, show, largestFirst) => ({
    title,
    type: "num",
    searchable: false,
    orderSequence: largestFirst ? ["desc", "asc", ""] : ["asc", "desc", ""],
    data: (row, use) => {
      if (use === "display") return escape(show(row[name], row));
      return row[name] ?? (largestFirst ? 0 : Number.MAX_VALUE);
    },
  });
  const [firstAnnotation, ...otherAnnotations] = genes.annotationNames.map((name, i) =>
    text(name, (row) => row.annotation[i], (cell) => `<span class="clipped">${cell}</span>`),
  );
  const tags = (row, use) =>
    tagsOf(row)
      .map((tag) => (use === "display" ? `<span class="tag ${tag}">${tag}</span>` : tag))
      .join(" ");
  return [
    text("Gene", (row) => row.gene, (cell) => `<button class="link clipped">${cell}</button>`),
    firstAnnotation,
    { title: "Verdict", type: "string", searchable: false, orderable: false, data: tags },
    number("Votes", "votes", formats.count, true),
    number("Share", "vote_share", (_, row) => shareWithInterval(row), true),
    hasVoteFdr && number("Vote FDR", "vote_fdr", formats.rate),
    number("logFC", "log_fold_change", formats.change, true),
    number("P", "p_value", formats.probability),
    number("Adj. P", "adjusted", formats.probability),
    ...otherAnnotations,
  ].filter(Boolean);
}

async function startGeneTable(section, DataTable) {
  const find = (selector) => section.querySelector(selector);
  const [panel, subset, search] = [".gene-panel", ".subset", ".search"].map(find);
  const genes = await readGenes(find(".gene-data"));
  const table = new DataTable(find(".gene-table"), {
    data: genes.rows,
    columns: columnsOf(genes, Boolean(find(".vote-fdr")), DataTable.util.escapeHtml),
    order: [],
    autoWidth: false,
    orderClasses: false,
    pageLength: 15,
    layout: { topStart: null, topEnd: null, bottomEnd: { paging: { buttons: 5 } } },
    language: {
      zeroRecords: "No gene matches.",
      info: "_START_–_END_ of _TOTAL_",
      infoEmpty: "",
      infoFiltered: "",
    },
  });
  const matching = () => table.rows({ search: "applied" }).data();
  let picked = null;

  function markPicked() {
    table.rows({ page: "current" }).every(function () {
      this.node().classList.toggle("picked", this.data() === picked);
    });
  }

  function pick(row) {
    picked = row;
    showGene(panel, genes, row);
    markPicked();
  }

  function filter() {
    table.search.fixed("subset", (_, row) => SUBSETS[subset.value](row));
    table.search(search.value.trim()).draw();
    const shown = matching();
    if (shown.length && shown.indexOf(picked) < 0) pick(shown[0]);
  }

  table.on("draw", markPicked);
  table.on("click", "tbody tr", (event) => {
    const row = table.row(event.currentTarget).data();
    if (!row) return;
    pick(row);
    panel.scrollIntoView({ block: "nearest" });
  });
  subset.addEventListener("change", filter);
  search.addEventListener("input", DataTable.util.debounce(filter, 120));
  find(".download").addEventListener("click", ({ currentTarget }) =>
    downloadRows(genes, matching().toArray(), currentTarget.dataset.file),
  );
  for (const link of section.querySelectorAll("[data-subset]")) {
    link.addEventListener("click", () => {
      [subset.value, search.value] = [link.dataset.subset, ""];
      filter();
      if (link.dataset.rank) pick(genes.rows[link.dataset.rank] ?? picked);
    });
  }
  filter();
  find(".loading").remove();
}
