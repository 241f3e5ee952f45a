genevote <- function(se, column = NULL, control = NULL, case = NULL, ..., assay = NULL, out = NULL) {
  se <- as_experiment(se)
  options <- list(...)
  if (length(options[["scheme"]]) > 1) {
    refuse("A result holds one scheme. Call genevote() once for each.")
  }
  scratch <- tempfile("genevote")
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  out <- if (is.null(out)) file.path(scratch, "out") else path.expand(out)
  named <- Filter(Negate(is.null), list(column = column, control = control, case = case, out = out))
  if (isTRUE(options[["against_rest"]]) && is.null(case)) {
    refuse("A result holds one contrast. Call genevote() once for each case.")
  }
  flags <- c(text_flags(named), option_flags(options))

  # The command may rename and drop genes, so each row carries its number there and back.
  row_column <- unused_name("input_row", names(gene_table(se)))
  input <- file.path(scratch, "se.rds")
  saveRDS(command_input(se, assay, row_column), input, compress = FALSE)
  printed <- run_command(c("run", input, flags), scratch)
  result <- readRDS(file.path(result_folder(printed, out), "result.rds"))

  summary <- metadata(result)
  message(paste(c(summary$notes, summary$called$explanation), collapse = "\n"))
  for (text in summary$warnings) {
    warning(warningCondition(text, class = "genevote_warning"))
  }
  with_results(se, result, row_column)
}

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "genevote_error"))
}
