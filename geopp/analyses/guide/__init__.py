"""The guided analysis: what it looks for, the steps that it takes, and how it words them."""
