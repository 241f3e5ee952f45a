# limma's moderated t, as a test of your own: --statistic scripts/tests/limma.R
# It gives the votes of the built-in moderated t, so it is a safe start for your changes,
# such as robust = TRUE or arrayWeights.

p_values <- function(values, samples) {
  # A pseudosample may have only one level of a covariate left, which no model can fit.
  terms <- samples[setdiff(names(samples), c("sample", "group", "library_size"))]
  terms <- Filter(function(column) length(unique(column)) > 1, terms)
  design <- model.matrix(~., cbind(terms, samples["group"]))

  # It may also have no value of some gene, and a trend needs every gene's mean.
  seen <- rowSums(!is.na(values)) > 0
  fit <- limma::lmFit(values[seen, , drop = FALSE], design)
  fit <- limma::eBayes(fit, trend = "library_size" %in% names(samples))
  replace(rep(NA, nrow(values)), seen, fit$p.value[, ncol(design)])
}
