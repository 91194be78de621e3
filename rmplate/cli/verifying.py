"""What `rmplate verify` prints."""

from typing import Any

from rmplate.assembly.method import Method
from rmplate.cli.process import say
from rmplate.verification import verify

_KEYS = "name", "computed", "reference", "error", "tolerance", "passed"
_ROW = "{:<50} {:>12} {:>12} {:>10} {:>10}  {}"


def run_checks(method: Method, *, printed: bool) -> dict[str, Any]:
    """Run the reference cases, printing each row as it comes. Collective."""

    def show(*cells: str) -> None:
        if printed:
            say(_ROW.format(*cells).rstrip())

    show("case", "computed", "reference", "error", "tolerance", "")
    checks = []
    for check in verify(method):
        checks.append({key: getattr(check, key) for key in _KEYS})
        values = f"{check.computed:.6g}", f"{check.reference:.6g}"
        shares = f"{100 * check.error:+.3f} %", f"{100 * check.tolerance:g} %"
        show(check.name, *values, *shares, "ok" if check.passed else "FAILED")
    passed = sum(bool(check["passed"]) for check in checks)
    if printed:
        say(f"\n{passed} of {len(checks)} checks passed with {method}.")
    return {"method": str(method), "passed": passed == len(checks), "checks": checks}
