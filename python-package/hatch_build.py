"""Builds the Java side from the checkout. A source distribution already carries the jars."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

MODULES = ("cli", "gateway", "spark")


class JarHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        checkout = Path(self.root).parent
        jars = Path(self.root, "src", "hatstand", "jars")
        if not (checkout / "java" / "core").is_dir():
            if not all((jars / f"hatstand-{module}.jar").is_file() for module in MODULES):
                raise RuntimeError("The Java sources are missing. Build from a whole checkout.")
            return
        maven = shutil.which("mvn")
        if maven is None:
            raise RuntimeError("Building hatstand from source needs Maven and a JDK 17 or later.")
        projects = ",".join(f"java/{module}" for module in MODULES)
        command = [maven, "-B", "-q", "-Dmaven.test.skip=true", "-pl", projects, "-am", "package"]
        subprocess.run(command, cwd=checkout, check=True)
        licenses = jars.with_name("licenses")
        shutil.copytree(checkout / "licenses", licenses, dirs_exist_ok=True)
        for name in ("LICENSE", "NOTICE"):
            shutil.copy(checkout / name, licenses)
        jars.mkdir(exist_ok=True)
        for module in MODULES:
            shutil.copy(checkout / "java" / module / "target" / f"hatstand-{module}.jar", jars)
