"""Everything that makes up for something Snakemake lacks. Each module gives its reason.

- `digest`: Snakemake does not see a change in the library that a script imports.
- `guard`: it removes whatever stands in an output's place.
- `handover`: every cluster job reads the Snakefile, and would check all recordings again.
- `lock`: its lock outlives a killed run, and covers files rather than the results folder.
- `process`: it does not quote the interpreter's path, and wraps every error in a traceback.
- `supervision`: its jobs outlive it, so a `reaper` kills them.

profiles/default/config.yaml avoids its default scheduler.
"""
