# Writes volume_spatstat.csv: K3est with translation, on 200 points that a formula places in a box.
suppressMessages(library(spatstat))
k <- 1:200
X <- pp3((k^2 * sqrt(2)) %% 1 * 3, (k^2 * sqrt(3)) %% 1 * 2, (k^2 * sqrt(5)) %% 1 * 1.5,
         box3(c(0, 3), c(0, 2), c(0, 1.5)))
K <- K3est(X, rmax = 1, nrval = 11, correction = "translation")
write.csv(data.frame(r = K$r, K = K$trans)[-1, ], "volume_spatstat.csv", row.names = FALSE, quote = FALSE)
