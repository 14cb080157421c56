"""Every rrc_get and rrc_is in daemon/ is run by a test.

Each checks its name against the schema when it first runs, and aborts on a wrong one. So one that no test
runs could stop the daemon. The arguments are the Check programs that are to run them all.
"""
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAMS = sys.argv[1:]
SOURCE_DIR = Path(os.environ["SOURCE_DIR"])


def logged_sites() -> dict[str, set[str]]:
    sites: dict[str, set[str]] = {"ran": set(), "idle": set()}
    with tempfile.NamedTemporaryFile("r") as log:
        for program in PROGRAMS:
            subprocess.run([program], env={**os.environ, "RRC_SITES_LOG": log.name}, check=True,
                           stdout=subprocess.DEVNULL)
        for state, place in re.findall(r"^(ran|idle) \S*?(daemon/.*)", log.read(), re.MULTILINE):
            sites[state].add(place)
    return sites


class Names(unittest.TestCase):
    def test_every_name_is_looked_up(self) -> None:
        sites = logged_sites()
        self.assertFalse(sorted(sites["idle"] - sites["ran"]), "no test runs these")
        # A file that none of the programs links is in neither list.
        users = {str(path.relative_to(SOURCE_DIR)) for path in SOURCE_DIR.glob("daemon/**/*.c")
                 if re.search(r"\brrc_(get|is)\(", path.read_text())}
        self.assertEqual({place.partition(":")[0] for place in sites["ran"]}, users)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
