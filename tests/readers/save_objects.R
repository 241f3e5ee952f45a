# Saves the tests' small study in each form that R users have.
suppressPackageStartupMessages({
  library(SingleCellExperiment)
  library(edgeR)
})
setwd(commandArgs(TRUE)[1])
x <- as.matrix(read.csv("values.csv", row.names = 1))
samples <- read.csv("sheet.csv", row.names = 1, stringsAsFactors = TRUE)
genes <- data.frame(symbol = toupper(rownames(x)), row.names = rownames(x))
sparse <- as(x, "CsparseMatrix")

eset <- Biobase::ExpressionSet(
  x, Biobase::AnnotatedDataFrame(samples), Biobase::AnnotatedDataFrame(genes)
)
se <- SummarizedExperiment(list(logs = x, doubled = 2 * x), rowData = genes, colData = samples)
ranges <- GRanges(rep(c("chr1", "chr2"), each = 30), IRanges(1:60 * 100, width = 50), "-")
names(ranges) <- rownames(x)
mcols(ranges) <- genes
with_assay <- function(values) SummarizedExperiment(values, rowData = genes, colData = samples)
at_positions <- function(stitch) {
  sites <- GPos(rep(c("chr1", "chr2"), each = 30), c(1:20, 101:140), stitch = stitch)
  names(sites) <- rownames(x)
  mcols(sites) <- genes
  SummarizedExperiment(list(logs = x), rowRanges = sites, colData = samples)
}
objects <- list(
  gpos = at_positions(FALSE),
  stitched = at_positions(TRUE),
  eset = eset,
  geoquery = list(GSE1_series_matrix.txt.gz = eset),
  se = se,
  ranged = SummarizedExperiment(list(logs = x), rowRanges = ranges, colData = samples),
  sce = SingleCellExperiment(list(logcounts = sparse), rowData = genes, colData = samples),
  unnamed_assay = with_assay(unname(x)),
  frame_assay = with_assay(list(counts = as.data.frame(x))),
  elist = new("EList", list(E = x, genes = genes, targets = samples, weights = x)),
  dgelist = DGEList(x, group = samples$group, genes = genes),
  matrix = x,
  transposed = t(x),
  csparse = sparse,
  rsparse = as(x, "RsparseMatrix"),
  tsparse = as(x, "TsparseMatrix"),
  dense = Matrix::Matrix(x, sparse = FALSE),
  frame = as.data.frame(x),
  tibble = data.frame(gene = rownames(x), symbol = genes$symbol, x, row.names = NULL),
  frame_by_sample = data.frame(group = samples$group, t(x)),
  s4_frame = DataFrame(x),
  delayed = with_assay(list(logs = DelayedArray::DelayedArray(x))),
  sheet = cbind(samples, batch = factor(rep(1:3, 4))),
  entrez = data.frame(x, row.names = 7001:7060 * 3L),
  reordered = data.frame(gene = rownames(x), x, row.names = NULL)[60:1, ],
  nameless = unname(x),
  model = list(coefficients = 1:3, call = quote(f(x)))
)
for (name in names(objects)) saveRDS(objects[[name]], paste0(name, ".rds"))
for (how in c("bzip2", "xz")) saveRDS(eset, paste0(how, ".rds"), compress = how)
saveRDS(eset, "plain.rds", compress = FALSE)
writeBin(serialize(eset, NULL, xdr = FALSE), "native.rds")
saveRDS(eset, "version2.rds", version = 2)
saveRDS(eset, "ascii.rds", ascii = TRUE)

clutter <- list(as.raw(1:9), compiler::cmpfun(function(a) a + 1), y ~ x, mean, .BaseNamespaceEnv, 1i)
for (i in 1:1000) assign(paste0("v", i), i)
save(clutter, eset, samples, list = paste0("v", 1:1000), file = "one.RData")
saveRDS(lapply(1:1000, function(i) 1:5e6), "sequences.rds")
save(eset, se, file = "two.RData")

typed <- se
typed$age <- c(NA, 21:31)
typed$smoker <- c(NA, rep(TRUE, 11))
typed$batch <- factor(c(NA, rep(2:1, length.out = 11)))
typed$code <- as.character(c(NA, 5:15))
typed$day <- as.Date("2020-02-28") + 0:11
typed$site <- Rle(c("K\u00f6ln", iconv("Z\u00fcrich", "UTF-8", "latin1")), c(6, 6))
typed$nested <- as.list(1:12)
counts <- matrix(1:720, 60, dimnames = dimnames(x))
counts[2, 3] <- NA
assay(typed, "counts") <- counts
assay(typed, "logs")[1, 1:2] <- c(NA, -Inf)
saveRDS(typed, "typed.rds")

trap <- eset
assays <- new.env()
delayedAssign("exprs", file.create("code_was_run"), assign.env = assays)
trap@assayData <- assays
saveRDS(trap, "promise.rds")

write.table(x, "write.table.txt")
write.csv2(x, "write.csv2.txt")
write.csv(data.frame(gene = rownames(x), x, row.names = NULL), "numbered.txt")
write.table(cbind(note = 'a "5\' end", b', as.data.frame(x)), "escaped.txt", sep = "\t")
write.table(samples, "sheet.write.table.txt")
odd <- c("01005", "a-1", "a b", "_a", ".5a", "CD4+", "/data/s 1.bam", "ok.name", "1e5")
writeLines(paste(odd, make.names(odd), sep = "\t"), "make.names.txt")
