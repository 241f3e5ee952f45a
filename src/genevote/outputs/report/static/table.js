// The gene table. DataTables draws one page of it; the rows are filtered and sorted here,
// since handing it all 55,000 would hold up the page for seconds.

const PAGE_LENGTH = 15;
const SUBSETS = {
  all: () => true,
  called: (row) => row.called,
  up: (row) => row.called && row.log_fold_change > 0,
  down: (row) => row.called && row.log_fold_change < 0,
  plain: (row) => row.inPlain,
  gained: (row) => row.called && !row.inPlain,
  lost: (row) => row.inPlain && !row.called,
  fragile: (row) => row.status === "fragile",
  mixed: (row) => row.same_direction === false,
};

// DataTables takes titles and cells as markup, so all go through `escape`.
function columnMakers(escape) {
  const column = (title, read, show, more) => ({ title: escape(title), read, data: (row) => show(read(row), row), ...more });
  return {
    link: (title, read) => column(title, read, (cell) => `<button class="link clipped">${escape(cell)}</button>`),
    text: (title, read) => column(title, read, (cell) => `<span class="clipped">${escape(cell)}</span>`, { className: "wide" }),
    number: (title, read, show, { largestFirst, className } = {}) =>
      column(title, read, (value, row) => escape(show(value, row)), {
        type: "num",
        className,
        orderSequence: largestFirst ? ["desc", "asc", ""] : ["asc", "desc", ""],
      }),
    tags: (read) => ({
      title: "Verdict",
      orderable: false,
      className: "wide",
      data: (row) => read(row).map((tag) => `<span class="tag ${tag}">${tag}</span>`).join(" "),
    }),
  };
}

function sortedBy(rows, read, direction) {
  const sign = direction === "desc" ? -1 : 1;
  const keyed = rows.map((row) => [read(row), row]);
  const compare = ([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (typeof a === "string" ? TEXT_ORDER(a, b) : a - b);
  };
  return keyed.sort(compare).map(([, row]) => row);
}

// `matching()` gives the rows to show. Returns the table, and those rows in its order.
function pagedTable(DataTable, node, columns, matching, noun, choose) {
  let shown = [];
  const table = new DataTable(node, {
    columns,
    serverSide: true,
    ajax({ draw, start, length, order: [order] }, respond) {
      shown = order?.dir ? sortedBy(matching(), columns[order.column].read, order.dir) : matching();
      const data = shown.slice(start, start + length);
      respond({ draw, data, recordsTotal: shown.length, recordsFiltered: shown.length });
    },
    order: [],
    orderMulti: false,
    autoWidth: false,
    orderClasses: false,
    pageLength: PAGE_LENGTH,
    layout: { topStart: null, topEnd: null, bottomEnd: { paging: { buttons: 5 } } },
    language: { emptyTable: `No ${noun} matches.`, zeroRecords: `No ${noun} matches.`, info: "_START_–_END_ of _TOTAL_", infoEmpty: "" },
  });
  table.on("click", "tbody tr", (event) => {
    const row = table.row(event.currentTarget).data();
    if (row) choose(row);
  });
  return { table, shown: () => shown };
}

const wordsOf = (search) => search.value.toLowerCase().split(/\s+/).filter(Boolean);

function tagsOf(row) {
  const call = row.called ? (row.inPlain ? ["called"] : ["called", "gained"]) : row.inPlain ? ["lost"] : [];
  return row.status === "fragile" ? [...call, "fragile"] : call;
}

function geneColumns(data, hasFdr, escape) {
  const { link, text, number, tags } = columnMakers(escape);
  const wide = { className: "wide" };
  const described = data.annotationNames.flatMap((name, i) =>
    name === data.symbolColumn ? [] : [text(name, (row) => row.annotation[i])],
  );
  return [
    link("Gene", (row) => row.label),
    number(data.titles.change.replace("fold change", "FC"), changeOf, formats.change, { largestFirst: true }),
    hasFdr && number("FDR", (row) => row.vote_fdr, formats.rate),
    tags(tagsOf),
    number("Votes", (row) => row.votes, formats.count, { largestFirst: true, ...wide }),
    number("P", (row) => row.p_value, formats.probability, wide),
    number("Adj. P", (row) => row.adjusted, formats.probability, wide),
    data.symbols && text("Id", (row) => row.gene),
    ...described,
  ].filter(Boolean);
}

// Returns `show`, which sets the filters and perhaps opens one gene, and `showSet`.
function startGeneTable(section, data, DataTable) {
  const find = (selector) => section.querySelector(selector);
  const [panel, subset, change, search, node] = [".gene-panel", ".subset", ".least-change", ".search", ".gene-table"].map(find);
  const subsets = { ...SUBSETS };
  let [picked, texts] = [null, null];

  function matching() {
    const [isIn, least] = [subsets[subset.value], Number(change.value)];
    const rows = data.rows.filter((row) => isIn(row) && Math.abs(changeOf(row)) >= least);
    const words = wordsOf(search);
    if (!words.length) return rows;
    texts ??= data.rows.map((row) => [row.gene, ...row.annotation].join("\n").toLowerCase());
    return rows.filter((row) => words.every((word) => texts[row.rank].includes(word)));
  }

  const columns = geneColumns(data, "hasFdr" in node.dataset, DataTable.util.escapeHtml);
  const { table, shown } = pagedTable(DataTable, node, columns, matching, "gene", (row) => {
    pick(row);
    panel.scrollIntoView({ block: "nearest" });
  });

  function markPicked() {
    table.rows().every(function () {
      this.node().classList.toggle("picked", this.data() === picked);
    });
  }

  function pick(row) {
    picked = row;
    showGene(panel, data, row);
    markPicked();
  }

  function filter() {
    table.draw();
    if (shown().length && !shown().includes(picked)) pick(shown()[0]);
  }

  function show(subsetName, row) {
    [subset.value, change.value, search.value] = [subsetName, "0", ""];
    filter();
    if (row) {
      table.page(Math.floor(Math.max(shown().indexOf(row), 0) / PAGE_LENGTH)).draw("page");
      pick(row);
    }
    find(".genes").scrollIntoView();
    if (row) panel.scrollIntoView({ block: "nearest" });
  }

  function showSet({ set, genes }) {
    subsets.set = (row) => row.called && `; ${genes}; `.includes(`; ${row.label}; `);
    const option = subset.querySelector("[value=set]");
    [option.hidden, option.textContent] = [false, `Called, in ${shortened(set, 40)}`];
    show("set");
  }

  table.on("draw", markPicked);
  subset.addEventListener("change", filter);
  change.addEventListener("change", filter);
  search.addEventListener("input", DataTable.util.debounce(filter, 120));
  find(".download").addEventListener("click", ({ currentTarget }) =>
    downloadRows(data, shown(), currentTarget.dataset.file),
  );
  filter();
  find(".loading").remove();
  return { show, showSet };
}
