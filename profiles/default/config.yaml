# Plain `snakemake` reads this by itself.
# Its default scheduler ends in a traceback where PuLP's solver cannot start, as on Apple Silicon
# without Rosetta.
scheduler: greedy
