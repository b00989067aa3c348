"""What tools are assembled from: running a statistic and a test, and wording what they find."""
