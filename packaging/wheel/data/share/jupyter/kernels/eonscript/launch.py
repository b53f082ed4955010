"""Starts the eonscript that was installed with this file, even if its environment is not activated."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path


def find_program() -> str:
    prefix = Path(__file__).absolute().parents[4]
    folders = [prefix / "bin", prefix / "Scripts", sysconfig.get_path("scripts", f"{os.name}_user")]
    program = shutil.which("eonscript", path=os.pathsep.join([*map(str, folders), *os.get_exec_path()]))
    return program or sys.exit(f"error: eonscript is neither in {prefix} nor on the PATH; install it again")


if __name__ == "__main__":
    command = [find_program(), *sys.argv[1:]]
    # Windows cannot replace a process, and Jupyter would take this one's end for the kernel's.
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
