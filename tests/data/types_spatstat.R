# Writes types_spatstat.csv: spatstat's Kcross, G, F and J on the sample layers. spatstat bins its
# distances, so it is given fine steps, and the radii are ones that no pair ties with.
suppressMessages(library(spatstat))
sets <- list(urkiola = urkiola, paracou = paracou, lansing = affine(lansing, diag(924, 2)))
pairs <- list(urkiola = c("birch", "oak"), paracou = c("adult", "juvenile"), lansing = c("maple", "hickory"))
far <- c(urkiola = 8.0037, paracou = 30.0037, lansing = 70.0037)
near <- c(urkiola = 1.0037, paracou = 4.0037, lansing = 5.0037)
ours <- c(isotropic = "isotropic", translate = "translation", border = "border", rs = "border", km = "kaplan_meier", none = "none")
rows <- list()
keep <- function(name, tool, statistic, correction, curve, column) {
  curve <- as.data.frame(curve)[1 + 1:3 * 2000, ]
  rows[[length(rows) + 1]] <<- data.frame(sample = name, tool = tool, statistic = statistic,
    correction = ours[[correction]], r = curve$r, value = curve[[column]])
}
for (name in names(sets)) {
  X <- sets[[name]]; i <- pairs[[name]][1]; j <- pairs[[name]][2]
  for (correction in c("isotropic", "border", if (is.rectangle(Window(X))) "translate"))
    keep(name, "cross", "K", correction, Kcross(X, i, j, r = 0:6000 * far[[name]] / 2000, correction = correction), 3)
  r <- 0:6000 * near[[name]] / 2000
  spatstat.options(npixel = 700)
  for (correction in c("rs", "km")) {
    G <- Gest(unmark(X), r = r, correction = correction); G12 <- Gcross(X, i, j, r = r, correction = correction)
    F <- Fest(unmark(X), r = r, correction = correction)
    keep(name, "nearest", "G", correction, G, correction)
    keep(name, "nearest", "F", correction, F, correction)
    keep(name, "nearest", "J", correction, Jest(unmark(X), r = r, correction = correction), correction)
    keep(name, "cross", "G", correction, G12, correction)
    keep(name, "cross", "J", correction, Jcross(X, i, j, r = r, correction = correction), correction)
  }
}
write.csv(do.call(rbind, rows), "types_spatstat.csv", row.names = FALSE, quote = FALSE)
