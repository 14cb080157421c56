"""How ./run finds and installs packages. Its PATH holds only stand-ins, so nothing is really installed."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["SOURCE_DIR"])
RELEASE = Path("/etc/os-release")
ON_DEBIAN = RELEASE.exists() and "debian" in RELEASE.read_text()


class Run(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        shutil.copy(SOURCE / "run", self.folder)
        for tool in "bash cat dirname env grep readlink sed".split():
            (self.folder / tool).symlink_to(shutil.which(tool))
        for tool in "cc ninja protoc protoc-gen-c".split():
            self.stand_in(tool, "true")
        self.stand_in("meson", "echo reached meson; exit 1")
        self.stand_in("id", "echo 1000")
        self.stand_in("pkg-config", '[ "$2" != libuv ] || [ -e installed ]')

    def stand_in(self, name, script):
        (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / name).chmod(0o755)

    def run_script(self, *words):
        return subprocess.run([self.folder / "run", *words], env={"PATH": str(self.folder)}, text=True,
                              capture_output=True)

    def test_without_apt_it_names_only_what_the_verb_lacks(self):
        result = self.run_script("build")
        self.assertEqual(result.returncode, 1)
        self.assertIn("missing packages: libuv1-dev\n", result.stderr)
        self.assertIn("tshark", self.run_script("test").stderr)

    @unittest.skipUnless(ON_DEBIAN, "./run installs packages only on Debian and Ubuntu")
    def test_with_apt_it_updates_stale_lists_installs_and_goes_on(self):
        self.stand_in("apt-get",
                      'case "$*" in *update) : >fresh ;; *) [ -e fresh ] && echo "$*" >installed ;; esac')
        self.assertIn("as root, run: apt-get install libuv1-dev", self.run_script("build").stderr)
        self.stand_in("sudo", '"$@"')
        self.assertIn("reached meson", self.run_script("build").stderr)
        self.assertRegex((self.folder / "installed").read_text(), "install --yes .*recommends libuv1-dev\n")

    def test_a_warning_stops_the_tests_but_not_a_users_build(self):
        for tool in ["mkdir", "python3"]:
            (self.folder / tool).symlink_to(shutil.which(tool))
        self.stand_in("pkg-config", "true")
        self.stand_in("tshark", "true")
        self.stand_in("nm", "true")
        self.stand_in("meson", 'mkdir -p build/meson-info; echo [] >build/meson-info/intro-targets.json\n'
                               'case "$*" in *werror=true*) echo cc -Werror a.c ;; esac >build/build.ninja')
        self.stand_in("ninja", '[ "$3" = build.ninja ] || ! grep -q Werror build/build.ninja || '
                               '{ echo "a.c:1: error: unused [-Werror=unused]"; exit 1; }')
        result = self.run_script("build")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("with warnings allowed", result.stderr)
        result = self.run_script("test")
        self.assertEqual(result.returncode, 1)
        self.assertIn("[-Werror=unused]", result.stderr)
        self.stand_in("ninja", 'echo "a.c:1: error: expected a type"; exit 1')
        result = self.run_script("build")
        self.assertEqual(result.returncode, 1)
        self.assertNotIn("with warnings allowed", result.stderr)

    def test_help_lists_the_verbs_and_an_unknown_one_is_wrong_usage(self):
        self.assertRegex(self.run_script("help").stdout, r"(?s)\n  build\n.*\n  demo .*\n  test .*\n  lint\n")
        self.assertEqual(self.run_script("bulid").returncode, 2)


if __name__ == "__main__":
    unittest.main()
