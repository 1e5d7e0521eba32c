"""What the Snakefile needs: the list of products and their paths, a function for each rule, and the output folder."""
