# Writes ripley_spatstat.csv: spatstat's K on the sample layers, at radii that no pair ties with.
suppressMessages(library(spatstat))
sets <- list(urkiola = urkiola, longleaf = longleaf, paracou = paracou, gorillas = gorillas,
             lansing = affine(lansing, diag(924, 2)))
steps <- c(urkiola = 6.0037, longleaf = 8.0037, paracou = 20.0037, gorillas = 200.0037, lansing = 40.0037)
rows <- list()
for (name in names(sets)) {
  X <- unmark(sets[[name]])
  for (correction in c("isotropic", "border", "none", if (is.rectangle(Window(X))) "translate")) {
    K <- as.data.frame(suppressWarnings(Kest(X, r = 0:500 * steps[[name]] / 100, correction = correction)))[1 + 1:5 * 100, ]
    # Its border estimate divides by n, not n - 1.
    scale <- if (correction == "border") npoints(X) / (npoints(X) - 1) else 1
    rows[[length(rows) + 1]] <- data.frame(sample = name, correction = sub("translate", "translation", correction), r = K$r, K = K[, 3] * scale)
  }
}
write.csv(do.call(rbind, rows), "ripley_spatstat.csv", row.names = FALSE, quote = FALSE)
