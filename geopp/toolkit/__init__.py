"""What tools are made of: declarations, input rules, groups, results, words and figures."""
