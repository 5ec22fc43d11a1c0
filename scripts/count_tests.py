"""Adds up the reports of `dotnet test` and pytest. Usage: count_tests.py FOLDER EXIT_STATUS_OF_THE_RUNNERS"""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def outcomes(folder: Path) -> Iterator[str]:
    for report in folder.glob("*.trx"):
        for test in ElementTree.parse(report).iterfind(".//{*}UnitTestResult"):
            yield {"Passed": "passed", "NotExecuted": "skipped"}.get(test.get("outcome"), "failed")
    for report in folder.glob("*.xml"):
        for test in ElementTree.parse(report).iter("testcase"):
            marks = {child.tag for child in test}
            yield "failed" if marks & {"failure", "error"} else "skipped" if "skipped" in marks else "passed"


counts = Counter(outcomes(Path(sys.argv[1])))
# A broken build or a crashed runner reports no failed test, yet is a failure.
failed = counts["failed"] or int(sys.argv[2] != "0" or not counts["passed"])
print(f"{counts['passed']} passed, {failed} failed" + (f", {counts['skipped']} skipped" if counts["skipped"] else ""))
sys.exit(failed > 0)
