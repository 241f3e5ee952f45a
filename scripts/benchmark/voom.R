# What a user would run in place of genevote, from start to end.
# Rscript voom.R COUNTS SAMPLES COLUMN CONTROL CASE OUT

suppressPackageStartupMessages(library(edgeR))
arguments <- commandArgs(trailingOnly = TRUE)
counts <- read.csv(arguments[1], row.names = 1, check.names = FALSE)
samples <- read.csv(arguments[2], row.names = 1)
group <- factor(samples[colnames(counts), arguments[3]], arguments[4:5])
design <- model.matrix(~group)
genes <- DGEList(counts, group = group)
genes <- calcNormFactors(genes[filterByExpr(genes), , keep.lib.sizes = FALSE])
top <- topTable(eBayes(lmFit(voom(genes, design), design)), coef = 2, number = Inf)
write.table(top, arguments[6], sep = "\t", quote = FALSE)
