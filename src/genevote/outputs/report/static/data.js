// Unpacks what gene_table.py and charts.py packed, and formats it.

const MISSING_LEVEL = 255;
const TEXT_ORDER = new Intl.Collator("en", { numeric: true }).compare;
const STRAND_OR_NUMBER = /^([+-]+|[+-](\d+\.?\d*|\.\d+)(e[+-]?\d+)?)$/i;

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function unzip(holder) {
  const packed = new Blob([bytesOf(holder.textContent)]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("gzip")));
}

const hasValue = (sample) => Number.isFinite(sample?.value);

async function readAnalysis(section) {
  const parts = [".chart-data", ".gene-data"].map((part) => unzip(section.querySelector(part)).json());
  const data = Object.assign(...(await Promise.all(parts)));
  const columns = Object.entries(data.columns);
  // A class of getters makes 55,000 rows far sooner than filling as many objects would.
  class Row {
    constructor(rank) {
      this.rank = rank;
    }
    get label() {
      return data.symbols?.[this.rank] || this.gene;
    }
    get annotation() {
      return data.annotation.map(([, texts]) => texts[this.rank]);
    }
  }
  const extras = { gene: data.genes, mean: data.means, inPlain: data.inPlain };
  for (const [name, values] of [...columns, ...Object.entries(extras)]) {
    Object.defineProperty(Row.prototype, name, {
      get() {
        return values[this.rank];
      },
    });
  }
  const rows = data.genes.map((_, rank) => new Row(rank));
  const others = data.others.mean.map((_, i) =>
    Object.fromEntries(Object.entries(data.others).map(([name, values]) => [name, values[i]])),
  );
  const ranges = new DataView(bytesOf(data.ranges).buffer);
  const [boxes, values] = [bytesOf(data.boxes), bytesOf(data.values)];

  function expression(rank) {
    const [low, high] = [0, 4].map((offset) => ranges.getFloat32(8 * rank + offset, true));
    const decode = (levels, width) =>
      Array.from(levels.subarray(rank * width, (rank + 1) * width), (level) =>
        level === MISSING_LEVEL ? null : low + ((high - low) * level) / (MISSING_LEVEL - 1),
      );
    const everyone = decode(values, data.samples.length).map((value, i) => ({
      value,
      place: i,
      name: data.samples[i],
      group: data.cells.of[i],
      isResponsible: rows[rank].status !== null && data.blocks[i] === rows[rank].responsible,
    }));
    const samples = everyone.filter(hasValue);
    const pairs = data.pairs
      .map((pair) => pair.map((place) => everyone[place]))
      .filter((pair) => pair.every(hasValue));
    const groups = data.cells.labels.map((label, group, all) => ({
      label,
      box: decode(boxes, 5 * all.length).slice(5 * group, 5 * group + 5),
      samples: samples.filter((sample) => sample.group === group),
    }));
    return { low, high, groups, samples, pairs };
  }

  return {
    ...data,
    rows,
    others,
    expression,
    columnNames: columns.map(([name]) => name),
    annotationNames: data.annotation.map(([name]) => name),
  };
}

const orDash = (format) => (value) => (value === null ? "–" : format(value));
const formats = {
  count: (value) => value.toLocaleString("en-US"),
  change: orDash((value) =>
    (value && Math.abs(value) < 0.1 ? value.toPrecision(2) : value.toFixed(2)).replace("-", "−"),
  ),
  probability: orDash((p) => (p >= 0.001 ? p.toPrecision(3) : p ? p.toExponential(1) : "0")),
  rate: orDash((rate) => (rate >= 0.001 ? rate.toPrecision(3) : "< 0.001")),
  share: orDash((share) => {
    if (share > 0 && share < 0.01) return "< 1%";
    return share > 0.99 && share < 1 ? "> 99%" : `${Math.round(100 * share)}%`;
  }),
};

function spreadsheetCell(value) {
  if (value === null || value === "") return "NA";
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  if (typeof value === "number") return String(value);
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(value) && !STRAND_OR_NUMBER.test(value);
  const harmless = isFormula ? `'${value}` : value;
  return /["\t\r\n,;]|^NA$/.test(harmless) ? `"${harmless.replaceAll('"', '""')}"` : harmless;
}

function downloadRows(genes, rows, fileName) {
  const header = ["gene", ...genes.columnNames, ...genes.annotationNames];
  const cells = (row) => [row.gene, ...genes.columnNames.map((n) => row[n]), ...row.annotation];
  const lines = [header, ...rows.map(cells)].map((line) => `${line.map(spreadsheetCell).join("\t")}\n`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(lines, { type: "text/tab-separated-values" }));
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
