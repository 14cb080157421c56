"""layers.py, on small trees that each have one fault."""
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).with_name("layers.py")
LAYERS = "low:\nleft: low\nright: low  # beside left\ntop/first: left\ntop: top/first\n"


def lint(files: dict[str, str], *arguments: str, layers: str = LAYERS) -> tuple[int, str]:
    with tempfile.TemporaryDirectory() as root:
        commands = []
        for name, text in {**files, "layers.txt": layers}.items():
            path = Path(root, "daemon", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        for index, name in enumerate(name for name in files if name.endswith(".c")):
            commands.append({"directory": root, "file": f"daemon/{name}", "output": f"{index}.o"})
            subprocess.run(["cc", "-Idaemon", "-c", f"daemon/{name}", "-o", f"{index}.o"], cwd=root,
                           check=True)
        Path(root, "compile_commands.json").write_text(json.dumps(commands))
        done = subprocess.run([sys.executable, str(SCRIPT), "--root", root, "--build", ".", *arguments],
                              capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr


def include(name: str) -> str:
    return f'#include "{name}"\n'


def function(name: str, callee: str) -> str:
    return f"void {callee}(void); void {name}(void) {{ {callee}(); }}\n"


class Layers(unittest.TestCase):
    def assert_fault(self, result: tuple[int, str], message: str) -> None:
        self.assertEqual(result[0], 1)
        self.assertIn(message, result[1])

    def test_a_layer_may_use_all_below_it(self) -> None:
        files = {"low/a.h": "", "low/a.c": include("low/a.h") + function("a", "abort"),
                 "top/b.c": include("low/a.h") + function("b", "a")}
        self.assertEqual(lint(files), (0, ""))

    def test_an_include_upwards_or_sideways(self) -> None:
        for user in ("low", "right"):
            self.assert_fault(lint({f"{user}/a.h": include("left/b.h"), "left/b.h": ""}),
                              f"{user}/a.h includes left/b.h, but {user} may not use left")

    def test_a_relative_include(self) -> None:
        self.assert_fault(lint({"low/a.h": include("../left/b.h"), "left/b.h": ""}), "low may not use left")

    def test_the_longest_name_decides_the_layer(self) -> None:
        for name in ("top/first/a.h", "top/first.h"):
            self.assert_fault(lint({name: include("top/b.h"), "top/b.h": ""}), "top/first may not use top")

    def test_a_call_upwards(self) -> None:
        self.assert_fault(lint({"low/a.c": function("a", "b"), "left/b.c": function("b", "abort")}),
                          "low/a.c uses b of left/b.c, but low may not use left")

    def test_a_source_and_its_header_are_one_module(self) -> None:
        files = {"low/a.h": "", "low/a.c": include("low/b.h"), "low/b.h": include("low/a.h")}
        self.assert_fault(lint(files), "circle: low/a -> low/b -> low/a")

    def test_a_circle_of_folders_whose_files_have_none(self) -> None:
        files = {"low/x/a.h": include("low/y/b.h"), "low/y/b.h": "",
                 "low/y/c.h": include("low/x/d.h"), "low/x/d.h": ""}
        self.assert_fault(lint(files), "circle: low/x/ -> low/y/ -> low/x/")

    def test_a_circle_of_calls(self) -> None:
        files = {"low/a.c": function("a", "b"), "low/b.c": function("b", "c"), "low/c.c": function("c", "a")}
        self.assert_fault(lint(files), "circle: low/a -> low/b -> low/c -> low/a")
        self.assertEqual(lint(files, "--includes-only"), (0, ""))

    def test_a_file_in_no_layer(self) -> None:
        self.assert_fault(lint({"lower/a.h": ""}), "in no layer of daemon/layers.txt: lower/a")

    def test_folders_limit_the_report(self) -> None:
        files = {"low/a.h": include("left/b.h"), "left/b.h": ""}
        self.assertEqual(lint(files, "left"), (0, ""))
        self.assert_fault(lint(files, "daemon/low/"), "low may not use left")

    def test_the_list_itself_cannot_hold_a_circle(self) -> None:
        self.assert_fault(lint({}, layers="a: b\nb: a\n"), "layers.txt:1: b is not a layer of an earlier")


if __name__ == "__main__":
    unittest.main()
