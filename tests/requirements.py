"""Checks of settings.ini that need the network: `make wheels` and `make lowest`."""

import os
import subprocess
import sys
from configparser import ConfigParser
from itertools import product
from pathlib import Path

PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
PLATFORMS = {
    "Linux x86-64": "x86_64-manylinux_2_28",
    "Linux ARM": "aarch64-manylinux_2_28",
    "macOS 14 ARM": "aarch64-apple-darwin",
    "macOS 14 Intel": "x86_64-apple-darwin",
    "Windows x86-64": "x86_64-pc-windows-msvc",
    "Windows ARM": "aarch64-pc-windows-msvc",
}
# Those that no choice of versions can serve, as docs/reference.md says.
HOPELESS = {("macOS 14 Intel", "3.14"), *product(["Windows ARM"], PYTHONS)}


def requirements():
    settings = ConfigParser()
    settings.read(Path(__file__).parent.parent / "settings.ini", encoding="utf-8")
    return settings["DEFAULT"]["requirements"].strip()


def resolved(platform, python, *options):
    """The versions that an installer would choose there; none if it cannot."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-header", "--no-annotate"]
    command += ["--python-platform", PLATFORMS[platform], "--python-version", python, *options]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    done = subprocess.run(
        command, input=requirements(), env=environment, capture_output=True, text=True
    )
    return set(done.stdout.split())


def trouble(platform, python):
    if not (wheels := resolved(platform, python, "--only-binary", ":all:")):
        return "cannot be installed from wheels"
    # pip takes the newest version, even where only an older one has a wheel.
    if built := resolved(platform, python) - wheels:
        return "would build " + ", ".join(sorted(built))
    return None


def wheels():
    failed = False
    for place in product(PLATFORMS, PYTHONS):
        fault, known = trouble(*place), place in HOPELESS
        print("{}, Python {}:".format(*place), fault or "wheels", "(known)" if known else "")
        failed |= bool(fault) != known
    sys.exit(failed)


def lowest():
    print(requirements().replace(">=", "=="))


if __name__ == "__main__":
    {"wheels": wheels, "lowest": lowest}[sys.argv[1]]()
