import json
import subprocess
from pathlib import Path

import counteroffer as co

PACKAGE = Path(__file__).absolute().parents[1]
ROOT = PACKAGE.parents[1]
MODEL = {"alpha": 50, "lambda": 0.6, "firms": [{"name": "A", "count": 3, "cost": {"mean": 1, "sd": 0.02}}]}
QUICK = {"draws": 256, "simulationReplicates": 4}


def by_command(verb, source, out, *flags):
    """The stage's JSON as the command itself writes it."""
    done = subprocess.run([co.find_tool(), verb, source, "--out", out, *flags], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads((out / f"{verb}.json").read_bytes())


def pipeline_file(path, **blocks):
    path.write_text("// Comments are for the tool to read.\n" + json.dumps(blocks, default=str))
    return path


def field(stage, name):
    return [parameter[name] for parameter in stage["parameters"]]
