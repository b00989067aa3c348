# Writes network_spatstat.csv: a simulated network with events of two types, and spatstat's K on it.
suppressMessages(library(spatstat))
set.seed(1)
net <- dirichletNetwork(runifpoint(14, square(100)))
X <- runiflpp(40, net)
marks(X) <- factor(rep(c("a", "b"), c(15, 25)))
r <- seq(0, 120, by = 20)
ends <- as.data.frame(as.psp(net))
row <- function(kind, ...) paste(kind, paste(sprintf("%.17g", c(...)), collapse = " "), sep = ",")
rows <- c("name,values", sapply(names(ends)[1:4], function(k) row(k, ends[[k]])),
          row("x", coords(X)$x), row("y", coords(X)$y), row("r", r[-1]))
for (correction in c("none", "Ang")) {
  rows <- c(rows,
            row(paste0("one_", tolower(correction)), linearK(X, r = r, correction = correction)$est[-1]),
            row(paste0("two_", tolower(correction)),
                linearKcross(X, "a", "b", r = r, correction = correction)$est[-1]))
}
writeLines(rows, "network_spatstat.csv")
