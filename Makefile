# Each target sets up the environment that it needs. Only Python 3.11 or later is assumed.
PYTHON ?= python3
# Passed to `chirplike run`, as in: make reproduce ARGS="--cores 1 speech"
ARGS ?=

BIN := .venv/bin
BENCH := .venv-bench/bin
# Twice quiet: errors only. Some indexes make pip warn once for every package.
PIP := -m pip install --quiet --quiet --quiet --disable-pip-version-check

.PHONY: reproduce install compiled test test-slow test-slurm lint bench

# Each job starts a Python, which would compile the library anew where it may write no cache.
reproduce: .venv/installed
	@$(BIN)/python -m compileall -q src
	$(BIN)/python -m chirplike run $(ARGS)

install: .venv/installed

# The tests start hundreds of Pythons, each of which compiles whatever it finds no cache of.
compiled: .venv/installed-dev
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c 'from chirplike.audio.pitch.refinement import load_kernels; load_kernels()'

test: compiled
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

test-slow: compiled
	$(BIN)/python -m pytest -m slow --numprocesses 2 --dist loadfile

test-slurm: compiled
	$(BIN)/python -m pytest -m slurm --numprocesses 2

# The rules share Snakemake's environment, and keep their helpers beside them.
lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	! $(BIN)/snakemake --lint 2>&1 | grep -E '^ +\* |Error' | grep -v -e conda -e 'Mixed rules'

bench: .venv/installed .venv-bench/installed
	$(BENCH)/python -m benchmarks.ratios
	$(BENCH)/python -m benchmarks.uneven $(STAR)
	$(BENCH)/python -m benchmarks.pitch $(PITCH) --talkers $(TALKERS) --healthy $(HEALTHY)
	$(BIN)/python -m benchmarks.call_speed $(if $(CALLS),$(wildcard $(CALLS)/bat_*.wav))
	$(if $(CALLS),$(BENCH)/python -m benchmarks.calls $(CALLS) --cuts 2)
	$(BIN)/python -m benchmarks.call_doubts
	$(BIN)/python -m benchmarks.comparison
	$(BIN)/python -m benchmarks.sweeps
	$(BENCH)/python -m benchmarks.sweep_peers
	$(BIN)/python -m benchmarks.complex_samples
	$(BIN)/python -m benchmarks.long_records $(TIDES)
	$(BIN)/python -m benchmarks.jobs
	$(BIN)/python -m benchmarks.corpus
	$(BIN)/python -m benchmarks.tracking resynthesis
	$(BIN)/python -m benchmarks.tracking long --minutes 1 10

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python envs/without_compiler.py
	$(BIN)/python $(PIP) -r envs/requirements.txt -e .
	touch $@

.venv/installed-dev: .venv/installed envs/requirements-dev.txt
	$(BIN)/python $(PIP) -r envs/requirements-dev.txt
	touch $@

.venv-bench/installed: envs/requirements-bench.txt
	test -x $(BENCH)/pip || $(PYTHON) -m venv .venv-bench
	$(BENCH)/python $(PIP) -r envs/requirements-bench.txt
	$(BENCH)/python $(PIP) --no-deps -e .
	touch $@
