"""Choosing rows with a condition, in the same way for every format.

SQLite evaluates it. But SQLite gives the habits of R, pandas and spreadsheets another meaning
without a word. So a condition is respelt as SQL, parsed by sqlglot, and translated into what its
writer meant, or refused.
"""
