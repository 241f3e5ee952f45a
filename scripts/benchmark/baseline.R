# The loop that an R user would write. Prints the median seconds for one fit.
# Rscript baseline.R MATRIX SAMPLES rowttests|limma bootstrap|subsample FITS REPEATS

arguments <- commandArgs(trailingOnly = TRUE)
values <- as.matrix(read.delim(arguments[1], row.names = 1, check.names = FALSE))
samples <- read.delim(arguments[2], row.names = 1)
group <- factor(samples[colnames(values), "group"], c("healthy", "cancer"))
fits <- as.integer(arguments[5])

test <- switch(arguments[3],
  rowttests = function(values, group) genefilter::rowttests(values, group)$p.value,
  limma = function(values, group) {
    limma::eBayes(limma::lmFit(values, model.matrix(~group)))$p.value[, 2]
  }
)
draw <- switch(arguments[4],
  bootstrap = function(columns) sample(columns, replace = TRUE),
  subsample = function(columns) sample(columns, round(0.9 * length(columns)))
)

vote <- function(times) {
  votes <- integer(nrow(values))
  for (k in seq_len(times)) {
    drawn <- unlist(lapply(split(seq_along(group), group), draw))
    votes <- votes + (p.adjust(test(values[, drawn], group[drawn]), "BH") <= 0.1)
  }
  votes
}

set.seed(1)
invisible(vote(3)) # loads the package and compiles the loop
seconds <- replicate(as.integer(arguments[6]), system.time(vote(fits))[["elapsed"]])
cat(median(seconds) / fits)
