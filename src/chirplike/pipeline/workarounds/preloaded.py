"""What the workflow's scripts need, for `warm_start` to import once."""

import gc
from importlib import import_module

for _name in (
    "snakemake.iocontainers",
    "snakemake.logging",
    "scipy.fft",
    "chirplike.cli.main",
    "chirplike.fitting.entry",
    "chirplike.paper.simulation.replicates",
    "chirplike.pipeline.stages",
    "chirplike.pipeline.workarounds.warm_start",
    "chirplike.reading",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "statsmodels.stats.diagnostic",
    "statsmodels.tsa.stattools",
):
    import_module(_name)

# A collection in a job would otherwise touch, and so copy, every page of these modules.
gc.freeze()
