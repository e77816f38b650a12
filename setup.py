"""Build the package from settings.ini, with the notebooks inside it."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py


class BuildWithNotebooks(build_py):
    """Copy nbs/ into the wheel, so that `cmdtsp book` needs no checkout."""

    def run(self) -> None:
        super().run()
        for notebook in Path("nbs").rglob("*.ipynb"):
            if not any(part.startswith(".") for part in notebook.parts):
                target = Path(self.build_lib, "cmdtsp_nb", notebook)
                self.mkpath(str(target.parent))
                self.copy_file(str(notebook), str(target))


def lines(text: str) -> list[str]:
    return text.strip().splitlines()


# No default section, or [DEFAULT]'s keys would be read as extras too.
settings = ConfigParser(default_section="")
settings.read("settings.ini", encoding="utf-8")
project = settings["DEFAULT"]

setup(
    version=project["version"],
    python_requires=">=" + project["min_python"],
    install_requires=lines(project["requirements"]),
    extras_require={name: lines(text) for name, text in settings["extras"].items()},
    packages=find_packages(include=["cmdtsp_nb*"]),
    package_data={"cmdtsp_nb": ["py.typed"]},
    cmdclass={"build_py": BuildWithNotebooks},
)
