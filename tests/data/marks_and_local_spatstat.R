# Writes marks_and_local_spatstat.csv: run it from this folder with Rscript.
# The radii avoid the ties of longleaf's 0.1 m grid, which spatstat counts differently.
suppressMessages(library(spatstat))
trees <- unmark(longleaf)
r <- c(0, 1:5 * 5.00007)
rows <- function(statistic, values) data.frame(statistic, value = sprintf("%.15g", values))
sector <- function(azimuth) {
  Ksector(trees, 90 - azimuth - 22.5, 90 - azimuth + 22.5, r = r, correction = "translate")$trans[-1]
}
write.csv(rbind(
  rows("local_L", localL(trees, rvalue = 15.00007, verbose = FALSE)[seq(1, 584, by = 20)]),
  rows("mark_K", Kmark(longleaf, r = r, correction = "isotropic")$iso[-1]),
  rows("sector_K", c(sector(0), sector(45)))
), "marks_and_local_spatstat.csv", row.names = FALSE, quote = FALSE)
