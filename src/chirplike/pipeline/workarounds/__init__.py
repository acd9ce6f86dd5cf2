"""Everything that makes up for something Snakemake lacks. Each module gives its reason.

- `digest`: Snakemake does not see a change in the library that a script imports.
- `handover`: every cluster job reads the Snakefile, and would check all recordings again.
- `lock`: its lock outlives a killed run, and covers files rather than the results folder.
- `process`: it does not quote the interpreter's path, and wraps every error in a traceback.
- `supervision`: its jobs outlive it, so a `reaper` kills them.
- `warm_start`: it starts a new Python for every job, which takes longer than most jobs do.

profiles/default/config.yaml avoids its default scheduler.
"""
