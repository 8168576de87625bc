# Draws a study's performance profile, and prints its steps as CSV.
library(rhdf5)

args <- commandArgs(trailingOnly = TRUE)
if (length(args) < 4) {
  stop("usage: Rscript performance_profile.R RESULTS.h5 STUDY iterations|gradients|seconds FIGURE.svg [SOLVER...]")
}
path <- args[1]; study <- args[2]; cost <- args[3]; figure <- args[4]; solvers <- args[-(1:4)]

listing <- h5ls(path, recursive = 3, datasetinfo = FALSE)
members <- function(group) listing$name[listing$group == group]
cases <- paste0("/", study, "/", members(paste0("/", study)), recycle0 = TRUE)
if (length(cases) == 0) stop("there is no study named ", study)
if (length(solvers) == 0) solvers <- setdiff(members(cases[1]), "instance")

# A row for each trial of each case, and a column for each solver. rhdf5 gives 8-bit data as raw.
measure <- function(name) do.call(cbind, lapply(solvers, function(solver) {
  unlist(lapply(cases, function(case) as.numeric(h5read(path, paste(case, solver, name, sep = "/")))))
}))
spent <- pmax(measure(cost), if (cost == "seconds") 1e-6 else 1)
spent[measure("solved") == 0 | is.na(spent)] <- Inf
ratios <- ifelse(is.finite(spent), spent / apply(spent, 1, min), Inf)
right <- 1.2 * max(2, ratios[is.finite(ratios)])

colours <- hcl.colors(length(solvers), "Dark 3")
svg(figure, width = 9, height = 5)
par(mar = c(4, 4, 2, 12))
plot(NULL, log = "x", xlim = c(1, right), ylim = c(0, 1), main = study,
     xlab = paste0("t, ", cost, " over the least"), ylab = "share solved")
cat("solver,t,share\n")
for (s in seq_along(solvers)) {
  own <- ratios[, s]
  ts <- sort(unique(c(1, own[is.finite(own)])))
  shares <- findInterval(ts, sort(own)) / length(own)
  cat(sprintf("%s,%.17g,%.17g\n", solvers[s], ts, shares), sep = "")
  lines(c(ts, right), c(shares, max(shares)), type = "s", col = colours[s], lty = s, lwd = 2)
}
legend("topleft", solvers, col = colours, lty = seq_along(solvers), lwd = 2, inset = c(1, 0), xpd = TRUE, bty = "n")
invisible(dev.off())
