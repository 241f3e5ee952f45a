# edgeR's quasi-likelihood F-test, as a test of your own: --statistic scripts/tests/edger.R
# The counts are already filtered, and library_size already includes the TMM factor.

p_values <- function(values, samples, counts) {
  # A pseudosample may make a covariate constant or redundant, which edgeR refuses.
  terms <- samples[setdiff(names(samples), c("sample", "group", "library_size"))]
  terms <- Filter(function(column) length(unique(column)) > 1, terms)
  design <- model.matrix(~., cbind(terms, samples["group"]))
  solved <- qr(design)
  independent <- solved$pivot[seq_len(solved$rank)]
  if (!ncol(design) %in% independent || solved$rank >= nrow(design)) {
    return(rep(NA, nrow(counts)))
  }
  design <- design[, independent, drop = FALSE]

  reads <- edgeR::DGEList(counts, lib.size = samples$library_size)
  reads <- edgeR::estimateDisp(reads, design, tagwise = FALSE)
  fit <- edgeR::glmQLFit(reads, design)
  edgeR::glmQLFTest(fit, coef = ncol(design))$table$PValue
}
