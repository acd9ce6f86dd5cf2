"""A private one-node Slurm cluster on loopback, with its own config, ports and munge key."""

import getpass
import os
import secrets
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

CLIENTS = [
    "sacct",
    "sacctmgr",
    "sbatch",
    "scancel",
    "scontrol",
    "sinfo",
    "squeue",
    "srun",
    "sshare",
]
CONFIG = """
ClusterName={name}
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=43200
KillWait=2
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000 State=UNKNOWN
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


@dataclass
class Cluster:
    folder: Path
    environment: dict

    def ask(self, client, *arguments):
        command = [self.folder / "bin" / client, *arguments]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        return done.stdout

    def jobs(self, states="all"):
        """Each job's state, minutes asked for and memory asked for, by its id."""
        lines = self.ask("squeue", "--noheader", f"--states={states}", "--format=%i %T %l %m")
        return {int(id_): rest for id_, *rest in map(str.split, lines.splitlines())}


@contextmanager
def private_cluster():
    # Not under pytest's folder: a socket's path must be short.
    with TemporaryDirectory(prefix="slurm") as name, ExitStack() as stack:
        cluster = _configured(Path(name))

        def start(program, *arguments):
            log = stack.enter_context((cluster.folder / f"{program}.log").open("w"))
            command = [_installed(program), *arguments]
            daemon = subprocess.Popen(command, env=cluster.environment, stdout=log, stderr=log)
            stack.callback(_stop, daemon)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        options = (f"--{option}={name}/munge.{suffix}" for option, suffix in files.items())
        start("munged", "--foreground", "--force", *options)
        wait_for((cluster.folder / "munge.socket").exists, cluster)
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D")
        wait_for(lambda: cluster.ask("sinfo", "--noheader", "--format=%T") == "idle\n", cluster)
        assert cluster.folder.name.lower() in cluster.ask("scontrol", "show", "config")
        try:
            yield cluster
        finally:
            cluster.ask("scancel", "--partition=test")
            wait_for(lambda: not cluster.jobs("PENDING,RUNNING,COMPLETING"), cluster)


def wait_for(condition, cluster, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, [
            p.read_text()[-1500:] for p in cluster.folder.glob("*.log")
        ]
        time.sleep(0.2)
    return result


def _configured(folder):
    with socket.socket() as first, socket.socket() as second:
        for free in (first, second):
            free.bind(("127.0.0.1", 0))
        ports = {"controller_port": first.getsockname()[1], "node_port": second.getsockname()[1]}
    names = {"name": folder.name.lower(), "host": socket.gethostname().split(".")[0]}
    config = folder / "slurm.conf"
    config.write_text(CONFIG.format(folder=folder, user=getpass.getuser(), **names, **ports))
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(secrets.token_bytes(128))
    for name in ("bin", "state", "spool"):
        (folder / name).mkdir()
    # Snakemake drops SLURM_CONF on the way to a job, so each client sets it again. That also
    # keeps every one of them away from any other cluster.
    for client in CLIENTS:
        program = shlex.quote(_installed(client))
        wrapper = folder / "bin" / client
        wrapper.write_text(
            f'#!/bin/sh\nSLURM_CONF={shlex.quote(str(config))} exec {program} "$@"\n'
        )
        wrapper.chmod(0o755)
    foreign = (
        "SLURM",
        "SBATCH",
        "SQUEUE",
        "SCANCEL",
        "SINFO",
        "SNAKEMAKE",
        "XDG",
        "MPL",
        "DISPLAY",
    )
    environment = {key: value for key, value in os.environ.items() if not key.startswith(foreign)}
    environment |= {"SLURM_CONF": str(config), "PATH": f"{folder}/bin:{os.environ['PATH']}"}
    return Cluster(folder, environment)


def _installed(program):
    path = shutil.which(program, path=f"{os.environ['PATH']}:/usr/sbin")
    assert path, f"{program} is missing. Install Debian's slurm-wlm and munge."
    return path


def _stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()
