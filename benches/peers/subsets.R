# The best subset of each size by leaps or lmSubsets. It prints the seconds, and then each size's RSS.
# Usage: Rscript subsets.R PACKAGE TABLE SIZE, where the last column of the CSV table is the response.
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.csv(arguments[2], header = FALSE))
x <- table[, -ncol(table)]
y <- table[, ncol(table)]
size <- as.integer(arguments[3])
invisible(loadNamespace(arguments[1]))

start <- proc.time()[["elapsed"]]
rss <- if (arguments[1] == "leaps") {
  fit <- leaps::regsubsets(x, y, nvmax = size, method = "exhaustive", really.big = TRUE)
  fit$ress[1 + seq_len(size), 1]
} else {
  # Its sizes count the intercept.
  fit <- lmSubsets::lmSubsets(x, y, intercept = TRUE, nmax = size + 1)
  fit$submodel$RSS[match(1 + seq_len(size), fit$submodel$SIZE)]
}
cat(format(c(proc.time()[["elapsed"]] - start, rss), digits = 15), "\n")
