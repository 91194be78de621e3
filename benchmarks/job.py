"""One measurement in a process of its own:  job.py DRIVER FUNCTION JSON-ARGUMENTS"""

import importlib
import json
import resource
import sys

name, function, arguments = sys.argv[1:]
driver = importlib.import_module(f"drivers.{name}")
job, arguments = getattr(driver, function), json.loads(arguments)
if function in ("solve", "baseline", "vibrate"):
    job(**arguments | {"n": 16})  # loads the libraries and the compiled forms
measured = job(**arguments)
measured["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
if getattr(driver, "speaks", lambda: True)():
    print(json.dumps(measured))
