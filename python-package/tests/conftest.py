import os
import subprocess
import sys
import textwrap
from pathlib import Path

import hatstand
import matplotlib
import numpy as np
import pandas as pd
import pytest

matplotlib.use("Agg")


@pytest.fixture
def example():
    return hatstand.load_example("influence4")


@pytest.fixture
def reference_data():
    if not os.environ.get("HATSTAND_REFERENCE_DATA"):
        pytest.skip("HATSTAND_REFERENCE_DATA is not set")
    return Path(os.environ["HATSTAND_REFERENCE_DATA"])


@pytest.fixture
def faults():
    """Reads one of the small made-up data sets."""
    return lambda name: pd.read_csv(
        Path(__file__).parents[2] / f"conformance/data/faults/{name}.csv"
    )


@pytest.fixture
def frame():
    random = np.random.default_rng(1)
    data = pd.DataFrame(random.normal(size=(30, 3)), columns=["y", "a", "b"])
    data = data.assign(g=list("uvw") * 10, w=random.uniform(0.5, 2, 30))
    return data.set_axis([f"r{i}" for i in range(30)])


@pytest.fixture
def script():
    """Starts a fresh Python on some code, after importing hatstand as h."""
    started = []

    def start(code, **env):
        code = "import hatstand as h, numpy as np, os, sys\n" + textwrap.dedent(code)
        process = subprocess.Popen(
            [sys.executable, "-u", "-c", code],
            env=os.environ | {key: str(value) for key, value in env.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def output(script):
    return lambda code, **env: script(code, **env).communicate(timeout=120)[0]


@pytest.fixture
def market():
    """Twelve firms in six years. x and x2 are endogenous, and z1, z2, z3 and lot move them."""
    random = np.random.default_rng(3)
    data = pd.DataFrame(random.normal(size=(72, 7)), columns=["w", "z1", "z2", "z3", "u", "v", "o"])
    data["firm"], data["year"] = np.repeat(list("abcdefghijkl"), 6), np.tile(range(2001, 2007), 12)
    data["lot"], data["g"] = random.choice(list("pqr"), 72), random.choice(list("st"), 72)
    data["x"] = data.z1 + data.z2 / 2 + (data.lot == "q") + data.w / 3 + data.u
    data["x2"] = data.z3 - data.z2 + data.v
    data["y"] = data.x - data.x2 / 2 + data.w + data.u + random.normal(size=72)
    data["size"] = random.uniform(0.5, 3, 72)
    return data.set_axis([f"r{i}" for i in range(72)])
