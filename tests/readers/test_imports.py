import subprocess
import sys

SLOW = {"scipy.stats", "scipy.optimize", "scipy.interpolate", "matplotlib", "arviz", "openpyxl"}


def test_reading_a_file_waits_for_no_library_that_only_fitting_needs():
    """After a plain `import scipy`, `scipy.stats` is loaded when it is first used."""
    script = "import sys, turtle_demography.commands.inspecting; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert not SLOW & set(loaded.stdout.decode().split())
