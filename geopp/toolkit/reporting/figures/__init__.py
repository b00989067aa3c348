"""The figures that several families draw."""
