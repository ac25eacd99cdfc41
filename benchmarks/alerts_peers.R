# The improved Farrington method and EARS C2, from the R package surveillance, for benchmarks/alerts.py.
#
#   Rscript alerts_peers.R judge COUNTS.csv WATCHED_WEEKS YEARS OUT.csv
#   Rscript alerts_peers.R labelled OUT.csv

suppressMessages(library(surveillance))
arguments <- commandArgs(trailingOnly = TRUE)

judge <- function(counts_file, watched_weeks, years, out_file) {
  counts <- as.matrix(read.csv(counts_file, header = FALSE))
  watched <- (ncol(counts) - watched_weeks + 1):ncol(counts)
  control <- list(
    range = watched, b = years, w = 3, noPeriods = 10, weightsThreshold = 2.58, pastWeeksNotIncluded = 26,
    pThresholdTrend = 1, thresholdMethod = "nbPlugin", alpha = 0.01, limit54 = c(0, 4)
  )
  rows <- lapply(seq_len(nrow(counts)), function(row) {
    series <- sts(observed = unname(counts[row, ]), frequency = 52)
    started <- proc.time()
    farrington <- suppressWarnings(farringtonFlexible(series, control))
    seconds <- sum((proc.time() - started)[1:2])
    ears <- earsC(series, list(range = watched, method = "C2"))
    data.frame(
      farrington = as.integer(alarms(farrington) %in% TRUE),
      ears = as.integer(alarms(ears) %in% TRUE),
      seconds = seconds / watched_weeks
    )
  })
  write.csv(do.call(rbind, rows), out_file, row.names = FALSE)
}

labelled <- function(out_file) {
  names <- c("k1", paste0("m", 1:5), "n1", "n2", "q1_nrwh", "q2", paste0("s", 1:3), "h1_nrwrp")
  rows <- lapply(names, function(name) {
    data(list = name, envir = environment())
    series <- get(name)
    data.frame(series = name, cases = as.vector(series$observed), outbreak = as.vector(series$state))
  })
  write.csv(do.call(rbind, rows), out_file, row.names = FALSE)
}

if (arguments[1] == "judge") {
  judge(arguments[2], as.integer(arguments[3]), as.integer(arguments[4]), arguments[5])
} else {
  labelled(arguments[2])
}
