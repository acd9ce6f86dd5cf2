"""Install `immutables`, which Snakemake needs, where it has no wheel and so wants a C compiler.

Its wheels also hold a pure-Python version, which it uses when the compiled one does not load. So
a wheel for another Python will do.
"""

import subprocess
import sys
import sysconfig
from pathlib import Path

NEWEST_WITH_WHEELS = (3, 13)


def borrow_wheel(python_version: str) -> None:
    pins = Path(__file__).with_name("requirements.txt").read_text(encoding="utf-8").split()
    pin = next(pin for pin in pins if pin.startswith("immutables=="))
    pip = [sys.executable, "-m", "pip", "install", "-qq", "--disable-pip-version-check"]
    pip += ["--no-deps", "--only-binary", ":all:", "--python-version", python_version]
    subprocess.run([*pip, "--upgrade", "--target", sysconfig.get_path("platlib"), pin], check=True)


if __name__ == "__main__" and sys.version_info[:2] > NEWEST_WITH_WHEELS:
    borrow_wheel(".".join(map(str, NEWEST_WITH_WHEELS)))
