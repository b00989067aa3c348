"""What a tool returns, and how it is put into words, tables and figures."""
