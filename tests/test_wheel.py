"""A built wheel holds all that the commands need, away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def shipped(folder):
    files = (path.relative_to(ROOT) for path in (ROOT / folder).rglob("*") if path.is_file())
    return {path.as_posix() for path in files if not {"__pycache__", "out"} & set(path.parts)}


def test_the_wheel_has_every_file_and_works_elsewhere(driver, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == shipped("moduland_graphdb") | {
        f"moduland_graphdb/{n}" for n in shipped("cypher") | shipped("etl")
    }

    code = """if True:
        import moduland_graphdb
        with moduland_graphdb.connect() as client:
            client.ingest_sample()
            print(moduland_graphdb.__file__, client.query("networks")["nodes"][0])"""
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [str(tmp_path / "site/moduland_graphdb/__init__.py"), "75"], done.stderr
