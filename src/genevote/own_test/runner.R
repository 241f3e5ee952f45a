# Calls a user's p_values under each labelling in FOLDER/request.rds, and writes
# FOLDER/answer.bin, or FOLDER/error.txt with words that follow "The test NAME".
# Everything is local and looks only to base R, so the user's names cannot replace ours.
local(envir = new.env(parent = baseenv()), {
  folder <- commandArgs(trailingOnly = TRUE)[1]

  refuse <- function(...) {
    writeLines(enc2utf8(paste0(...)), file.path(folder, "error.txt"), useBytes = TRUE)
    quit(save = "no", status = 1)
  }

  report_failure <- function(error) {
    call <- conditionCall(error)
    place <- if (is.null(call)) "" else paste0(" in ", deparse(call)[1])
    refuse("failed", place, ": ", conditionMessage(error))
  }

  load_function <- function(script) {
    for (step in parse(script, keep.source = FALSE, encoding = "UTF-8")) eval(step, globalenv())
    if (!exists("p_values", globalenv(), mode = "function", inherits = FALSE)) {
      refuse("defines no function p_values. Add one: p_values <- function(values, samples).")
    }
    get("p_values", globalenv())
  }

  takes_counts <- function(p_values, counts) {
    wanted <- formals(p_values)
    if (is.null(counts) && identical(wanted[["counts"]], quote(expr = ))) {
      refuse(
        "takes counts, but the matrix was not read as counts. ",
        "Give raw counts, and set values to counts."
      )
    }
    !is.null(counts) && "counts" %in% names(wanted)
  }

  in_row_order <- function(p, genes) {
    numbers <- is.numeric(p) || (is.logical(p) && all(is.na(p)))
    if (!numbers || length(p) != length(genes)) {
      refuse(
        "returned a value of class ", class(p)[1], " and length ", length(p), ". ",
        "Return one p-value for each of the ", format(length(genes), big.mark = ","),
        " rows, with NA where there is none."
      )
    }
    p <- drop(p)
    shuffled <- !identical(names(p), genes) && setequal(names(p), genes)
    as.double(if (shuffled) p[genes] else p)
  }

  columns <- function(matrix, drawn, names) {
    structure(matrix[, drawn, drop = FALSE], dimnames = names)
  }

  main <- function(request) {
    set.seed(1)
    p_values <- load_function(request$script)
    with_counts <- takes_counts(p_values, request$counts)
    sheet <- data.frame(request$samples, check.names = FALSE, stringsAsFactors = FALSE)
    genes <- paste0("row", seq_len(nrow(request$values)))

    answer <- file(file.path(folder, "answer.bin"), "wb")
    for (labelling in seq_along(request$groups)) {
      drawn <- request$draws[[labelling]]
      samples <- droplevels(sheet[drawn, , drop = FALSE])
      samples$group <- request$groups[[labelling]]
      rownames(samples) <- make.unique(samples$sample)
      names <- list(genes, rownames(samples))
      values <- columns(request$values, drawn, names)
      if (with_counts) {
        counts <- columns(request$counts, drawn, names)
        p <- p_values(values, samples, counts = counts)
      } else {
        p <- p_values(values, samples)
      }
      writeBin(in_row_order(p, genes), answer)
    }
    close(answer)
  }

  tryCatch(main(readRDS(file.path(folder, "request.rds"))), error = report_failure)
})
