#!/usr/bin/env Rscript
# Writes the example data: the B-cell samples of Chiaretti et al. (2004) that are BCR/ABL or NEG.
# Needs Bioconductor's ALL (Debian: r-bioc-all). Usage: Rscript scripts/make_example.R [FOLDER]

suppressPackageStartupMessages(library(ALL))
data(ALL)

folder <- c(commandArgs(trailingOnly = TRUE), "config/example")[1]
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
chosen <- ALL[, startsWith(as.character(ALL$BT), "B") & ALL$mol.biol %in% c("BCR/ABL", "NEG")]

write_tsv <- function(table, file) {
  write.table(table, file, sep = "\t", quote = FALSE, row.names = FALSE)
}

# Three decimals are far below the arrays' noise, and keep the file small.
values <- round(exprs(chosen), 3)
write_tsv(
  data.frame(probe = rownames(values), values, check.names = FALSE),
  gzfile(file.path(folder, "expression.tsv.gz"), compression = 9)
)
write_tsv(
  data.frame(sample = sampleNames(chosen), pData(chosen)[c("mol.biol", "BT", "sex", "age")]),
  file.path(folder, "samples.tsv")
)
