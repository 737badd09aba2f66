"""The built wheel on Windows builds of Python and Java, with Windows' rules for open files."""

import json
import subprocess
import textwrap
import time

import psutil
import pytest


def on_z(path):
    return "Z:" + str(path).replace("/", "\\")


class Windows:
    def __init__(self, env, python, home):
        self.python, self.home, self.temporary = python, home, home / "Temp é"
        self.temporary.mkdir()
        self.site = home / "site é"
        paths = [self.site, python.parent.with_name("packages")]
        self.env = env | {"PYTHONPATH": ";".join(map(on_z, paths)), "PYTHONIOENCODING": "utf-8"}
        # Through the registry, since Wine itself would read the variable as a Unix path.
        self.run(
            "reg", "add", r"HKCU\Environment", "/v", "TMPDIR", "/d", on_z(self.temporary), "/f"
        )

    def start(self, *words, **env):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        text = {"encoding": "utf-8", "errors": "replace"}
        return subprocess.Popen(
            ["wine", *words], cwd=self.home, env=self.env | env, **pipes, **text
        )

    def run(self, *words, code=0, **env):
        process = self.start(*words, **env)
        out, self.errors = process.communicate(timeout=120)
        assert process.returncode == code, out + self.errors
        return out

    def script(self, code):
        (self.home / "use.py").write_text(textwrap.dedent(code), encoding="utf-8")
        return self.python, "use.py"

    def jvms(self):
        processes = psutil.process_iter(["cmdline"])
        return [p for p in processes if on_z(self.site) in " ".join(p.info["cmdline"] or [])]

    def assert_nothing_is_left(self):
        wait_until(lambda: not self.jvms() and not any(self.temporary.iterdir()), 20)


def wait_until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.fixture(scope="module")
def windows(wine, python_home, wheel, tmp_path_factory):
    home = tmp_path_factory.mktemp("windows") / "Zoë Müller"
    home.mkdir()
    machine = Windows(wine, python_home / "python.exe", home)
    options = ["--no-deps", "--no-index", "--no-compile", "--target", on_z(machine.site)]
    machine.run(machine.python, "-m", "pip", "install", *options, on_z(wheel))
    return machine


def test_small_and_large_results_and_a_report(windows):
    code = """
        import json, os, pickle, hatstand, numpy as np

        d = hatstand.diagnose("y ~ x", hatstand.load_example("influence4"))
        d.report("résumé 1.html")
        x = np.random.default_rng(1).normal(size=(400_000, 4))
        y = x.sum(axis=1) + np.sin(np.arange(len(x)))
        large = pickle.loads(pickle.dumps(hatstand.diagnose(x, y)))
        ones = np.c_[np.ones(len(x)), x]
        hat = (np.linalg.qr(ones)[0] ** 2).sum(axis=1)
        refit = np.linalg.lstsq(ones[1:], y[1:], rcond=None)[0]
        without = large.without([0]).coefficients["estimate_without"]
        print(json.dumps({
            "system": os.name,
            "cook": d.cooks_distance[21],
            "errors": [abs(large.hat / hat - 1).max(), abs(without - refit).max()],
        }))
    """
    log = windows.home / "new logs" / "gc.txt"
    log.parent.mkdir()
    options = f'-Xmx128m "-Xloggc:{on_z(log)}"'
    found = json.loads(windows.run(*windows.script(code), HATSTAND_JAVA_OPTIONS=options))
    assert found["system"] == "nt" and found["cook"] == pytest.approx(4.048013, abs=5e-7)
    assert max(found["errors"]) < 1e-10
    assert "without row 21" in (windows.home / "résumé 1.html").read_text(encoding="utf-8")
    assert log.stat().st_size > 0
    windows.assert_nothing_is_left()


def test_a_python_that_dies_in_a_call_leaves_nothing(windows):
    code = """
        import os, sys, threading, hatstand, numpy as np

        hatstand.diagnose("y ~ x", hatstand.load_example("influence4"))
        threading.Thread(target=lambda: (os.read(0, 1), os._exit(9))).start()
        x = np.random.default_rng(1).normal(size=(3000, 900))
        hatstand.diagnose(x, np.r_[1e30, x[1:, 0] ** 2])
    """
    with windows.start(*windows.script(code)) as python:
        wait_until(lambda: any(f.stat().st_size > 2e7 for f in windows.temporary.iterdir()), 120)
        assert windows.jvms()
        python.communicate("x", 30)
    assert python.returncode == 9
    windows.assert_nothing_is_left()


def test_the_command_takes_any_characters_and_keeps_standard_error(windows):
    data = windows.home / "größe 数据.csv"
    data.write_text("y,身長\r\n1,1\r\n3,2\r\n2,3\r\n5,4\r\n4,5\r\n12,10\r\n", encoding="utf-8")
    command = [windows.site / "bin/hatstand.exe", on_z(data)]
    table = windows.run(
        *command, "y~身長", "--format", "csv", "--measures", "cooks_distance,dfbetas"
    )
    assert "身長" in table and "3.51766" in table
    assert windows.run(*command, "y ~ absent", code=1) == ""
    assert "absent" in windows.errors
    windows.assert_nothing_is_left()
