# Writes inhomogeneous_spatstat.csv: Rscript inhomogeneous_spatstat.R
# The radii are off the 0.1 m lattice of the data, because spatstat counts ties differently.
suppressMessages(library(spatstat))
r <- seq(0, 20.137, length.out = 11)
X <- unmark(urkiola)
# Constant on cells of 10 m, whose corners are off the lattice too.
lambda <- function(x, y) 0.03 + 0.003 * floor((x + 0.123) / 10) + 0.001 * floor((y + 0.123) / 10)
at <- function(P) lambda(P$x, P$y)
given <- Kinhom(X, at(X), r = r, correction = "isotropic", renormalise = FALSE)$iso
# The one raster is scaled to each type's number of events.
cells <- expand.grid(x = seq(-0.123, 230, 10), y = seq(-0.123, 160, 10))
total <- sum(mapply(function(x, y) {
  lambda(x + 5, y + 5) * overlap.owin(Window(X), owin(x + c(0, 10), y + c(0, 10)))
}, cells$x, cells$y))
scaled <- lapply(split(urkiola), function(P) at(P) * npoints(P) / total)
cross <- Kcross.inhom(urkiola, "birch", "oak", scaled$birch, scaled$oak, r = r,
                      correction = "isotropic")$iso
estimated <- Kinhom(unmark(longleaf), sigma = 20, r = r, correction = "isotropic",
                    renormalise = FALSE)$iso
table <- data.frame(r, given, cross, estimated)[-1, ]
write.csv(format(table, digits = 15, trim = TRUE), "inhomogeneous_spatstat.csv",
          row.names = FALSE, quote = FALSE)
