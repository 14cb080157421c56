"""What every command of csictl has in common."""
import os
import re
import subprocess
import unittest

CSICTL = os.path.join(os.environ["BUILD_DIR"], "csictl")


def csictl(*words, stdout=subprocess.PIPE):
    return subprocess.run([CSICTL, *words], stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.PIPE,
                          encoding="utf-8")


def complete(*words):
    script = ('source <("$0" completion); COMP_WORDS=(csictl "$@"); COMP_CWORD=$#; _csictl; '
              'echo "${COMPREPLY[@]}"')
    return subprocess.check_output(["bash", "-c", script, CSICTL, *words], text=True).split()


class Frame(unittest.TestCase):
    def setUp(self):
        overview = csictl("--help").stdout.partition("Commands:")[2]
        self.commands = re.findall(r"^  (\S+)", overview, re.MULTILINE)
        self.assertIn("convert", self.commands)

    def test_every_command_has_help_whose_examples_use_its_own_options(self):
        for command in self.commands:
            with self.subTest(command):
                result = csictl(command, "--help")
                self.assertEqual((result.returncode, result.stderr), (0, ""))
                self.assertEqual(csictl("help", command).stdout, result.stdout)
                options, _, examples = result.stdout.partition("Examples:")
                declared = re.findall(r"^  (--[\w-]+)", options, re.MULTILINE)
                self.assertIn("--json", declared)
                self.assertEqual(len(declared), len(set(declared)))
                uses = re.findall(f"csictl {command}\\b([^|\n]*)", examples)
                self.assertTrue(uses)
                self.assertLessEqual(set(re.findall(r"--[\w-]+", " ".join(uses))), set(declared))

    def test_wrong_usage_exits_with_2_and_a_hint(self):
        for words, hint in [((), "Commands:"), (("covnert",), 'did you mean "convert"?'),
                            (("\033[2J",), "\\x1b[2J"), (("convert",), "is required"),
                            (("convert", "--jsno"), "did you mean --json?")]:
            with self.subTest(words):
                result = csictl(*words)
                self.assertEqual((result.returncode, result.stdout), (2, ""))
                self.assertIn(hint, result.stderr)

    def test_refused_input_exits_with_1(self):
        result = csictl("convert", "no\nfile", "--to", "jer")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertEqual(result.stderr, "csictl convert: no\\x0afile: No such file or directory\n")

    def test_the_version(self):
        self.assertRegex(csictl("--version").stdout, r"^csictl \d+\.\d+\.\d+\n$")

    def test_lost_output_is_a_failure(self):
        with open("/dev/full", "w") as full:
            result = csictl("--version", stdout=full)
        self.assertEqual(result.returncode, 1)
        self.assertIn("No space left on device", result.stderr)

    def test_the_manual_covers_every_command(self):
        manual = csictl("manual").stdout.replace("\\-", "-")
        sections = re.findall(r"^\.SS csictl (\S+)", manual, re.MULTILINE)
        self.assertEqual(sections, self.commands)

    def test_bash_completes_commands_options_and_choices(self):
        self.assertEqual(complete("conv"), ["convert"])
        self.assertEqual(complete("convert", "--js"), ["--json"])
        self.assertIn("uper", complete("convert", "--to", "u"))
        self.assertIn("uper", complete("convert", "--to", "=", "u"))
        self.assertEqual(complete("convert", ""), [])


if __name__ == "__main__":
    unittest.main()
