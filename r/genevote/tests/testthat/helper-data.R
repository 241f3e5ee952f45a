# 200 genes in two groups of eight, with one more sample in neither. The first 20 genes differ.
made_up_counts <- function() {
  withr::local_seed(1)
  means <- matrix(200, 200, 17, dimnames = list(paste0("g", 1:200), paste0("s", 1:17)))
  means[1:20, 9:16] <- 1600
  means[] <- stats::rnbinom(length(means), mu = means, size = 20)
  means
}

made_up_samples <- function(labels = c("a", "b")) {
  age <- 40.5 + (1:17 * 7) %% 17
  data.frame(arm = c(rep(labels, each = 8), "other"), age, row.names = paste0("s", 1:17))
}

made_up_experiment <- function(labels = c("a", "b")) {
  SummarizedExperiment(list(counts = made_up_counts()), colData = made_up_samples(labels))
}

need_command <- function() {
  skip_if_not(nzchar(Sys.which("genevote")), "needs the genevote command on the PATH")
}
