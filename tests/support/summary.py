"""Counts the test cases in meson's log, which by itself counts only the programs that hold them."""
import json
import re
import sys
from collections import Counter
from pathlib import Path


def count_cases(program: dict) -> Counter:
    output = (program.get("stdout") or "") + (program.get("stderr") or "")
    run, failed, skipped = 1, 0, int(program["result"] == "SKIP")
    if check := re.search(r"Checks: (\d+), Failures: (\d+), Errors: (\d+)", output):
        run, failed = int(check[1]), int(check[2]) + int(check[3])
    elif unittest := re.search(r"^Ran (\d+) tests? in .*\n\n(.*)", output, re.MULTILINE):
        counts = Counter({name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", unittest[2])})
        run, failed, skipped = int(unittest[1]), counts["failures"] + counts["errors"], counts["skipped"]
    # A program may crash, leak or hang without any of its cases failing.
    failed = 0 if program["result"] in ("OK", "SKIP") else max(failed, 1)
    return Counter(passed=max(run - failed - skipped, 0), failed=failed, skipped=skipped)


def main(log: Path) -> int:
    lines = log.read_text().splitlines() if log.exists() else []
    total: Counter = sum((count_cases(json.loads(line)) for line in lines), Counter())
    if total["skipped"]:
        print(f"{total['skipped']} skipped")
    print(f"{total['passed']} passed, {total['failed']} failed")
    return 0 if total["passed"] and not total["failed"] else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
