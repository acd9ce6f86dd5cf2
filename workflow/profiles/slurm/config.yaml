# Run on a Slurm cluster: chirplike run --profile slurm. docs/cluster.md explains the rest.
executor: slurm

# Set your account and partition here, or with --default-resources on the command line.
# default-resources:
#   slurm_account: my-project
#   slurm_partition: short

jobs: 50 # Slurm jobs queued or running at once
cores: 1 # per Slurm job: the plugin runs a job's recordings or chunks one after another
local-cores: 1 # tables and the report are made where you start the run

# Each step takes seconds, so one Slurm job carries many.
group-components:
  recordings: 10 # recordings per job; with tables_only, each of its groups is a job
  simulation: 4 # chunks per job

retries: 2 # each with twice the memory and time
keep-going: true
rerun-incomplete: true
latency-wait: 60 # seconds for outputs to appear on a shared file system
