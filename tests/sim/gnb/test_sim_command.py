"""csictl sim, with the real daemon."""
import json
import os
import signal
import subprocess
import tempfile
import unittest
from xml.etree import ElementTree

CSICTL = os.path.join(os.environ["BUILD_DIR"], "csictl")
EXAMPLES = os.path.join(os.environ["SOURCE_DIR"], "config", "ue")


class SimTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = folder.name
        self.environment = {**os.environ, "TMPDIR": self.folder}

    def tearDown(self):
        self.assertEqual([name for name in os.listdir(self.folder) if name.startswith("csid-")], [])

    def sim(self, *words):
        return subprocess.run([CSICTL, "sim", *words], capture_output=True, encoding="utf-8", cwd=self.folder,
                              env=self.environment)

    def result(self, *words):
        done = self.sim("--json", *words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def save(self, name, content):
        with open(os.path.join(self.folder, name), "wb") as file:
            file.write(content)
        return name

    def refusal(self, *words):
        done = self.sim(*words)
        self.assertEqual(done.returncode, 1, done.stdout)
        return done.stderr

    def test_the_demo_has_every_kind_of_report_and_repeats(self):
        result = self.result("--seconds", "0.6", "--ues", "5")
        self.assertEqual(result, self.result("--seconds", "0.6", "--ues", "5"))
        self.assertTrue(result["simulated"])
        self.assertEqual(result["pattern"], "DDDSU")
        ues = {ue["configuration"]: ue for ue in result["ues"]}
        # One report in 20 slots; the first is lost if its CSI-RS came too late.
        self.assertIn(ues["4-port"]["periodic_reports"], (59, 60))
        for member in "aperiodic_reports", "semi_persistent_reports", "subselections":
            self.assertGreater(ues["triggered"][member], 0)
        self.assertGreater(ues["32-port eType II"]["precoders_compared"], 0)
        self.assertGreater(sum(ues["32-port eType II"]["payloads_by_levels_lost"][1:]), 0)
        total = result["total"]
        self.assertEqual(total["matched"], sum(total[name] for name in total if name.endswith("_reports")))
        self.assertLess(total["bler"], 0.25)

    def test_the_table_says_that_the_radio_is_simulated(self):
        self.assertRegex(self.sim("--seconds", "0.05").stdout, r"(?s)SIMULATED.*CQI +Rank +MCS +BLER +Mbit/s")

    def test_the_table_warns_of_type_ii_goodput_only_where_there_is_some(self):
        self.assertIn("goodput understates", self.sim("--seconds", "0.2", "--ues", "5").stdout)
        self.assertNotIn("goodput understates", self.sim("--seconds", "0.2", "--ues", "4").stdout)

    def test_a_flipped_bit_or_a_lost_payload_fails_the_run(self):
        words = "--config", f"{EXAMPLES}/1-port.json", "--ues", "1", "--seconds", "0.1", "--fault"
        self.assertRegex(self.refusal(*words, "flip"),
                         r"1 wrong and 0 missing.*UE 1.*CQI is \d+, but the UE sent")
        self.assertRegex(self.refusal(*words, "lose"), r"0 wrong and 1 missing.*UE 1")

    def test_lte(self):
        result = self.result("--lte", "100", "--ues", "2", "--seconds", "0.5")
        for ue in result["ues"]:
            self.assertGreater(ue["matched"], 20)
            self.assertGreater(ue["goodput_mbps"], 0)

    def test_lte_goodput_is_that_of_the_block_size(self):
        # MCS 0 on 100 PRBs carries 2,792 bits: TS 36.213 Table 7.1.7.2.1-1.
        total = self.result("--lte", "100", "--trace", self.save("good.txt", b"10\n"), "--seconds", "0.01",
                            "--controller", "outer-loop")["total"]
        self.assertEqual((total["mcs"], total["rank"], total["bler"]), (0, 1, 0))
        self.assertAlmostEqual(total["goodput_mbps"], 2.792, 3)

    def test_an_option_that_would_be_ignored_is_refused(self):
        for words in ("--lte 50 --bwp 0:106", "--lte 50 --scs 7", "--lte 50 --small-grants 1",
                      "--lte 50 --tm 9", "--ports 4"):
            done = self.sim(*words.split())
            self.assertEqual(done.returncode, 2, words)
            self.assertIn(words.split()[-2], done.stderr)

    def test_the_mcs_follows_a_trace_however_it_was_saved(self):
        plain = self.save("plain.txt", b"2.5\n" * 200 + b"22.5\n" * 200)
        sheet = self.save("sheet.csv", "Drive 3\r\n\r\nTime (s);Cell;SINR (dB)\r\n0;a;2,5\r\n0,2;a;22,5\r\n"
                          .encode("utf-16"))
        result = self.result("--trace", plain, "--svg", "plot.svg")
        self.assertEqual(result["seconds"], 0.4)
        self.assertEqual(result, self.result("--trace", sheet))
        lines = ElementTree.parse(f"{self.folder}/plot.svg").findall(".//{*}polyline")
        heights = [-float(point.split(",")[1]) for point in lines[1].get("points").split()]
        self.assertGreater(heights[-1], heights[len(heights) // 3] + 50)

    def test_a_bad_trace_is_refused_with_its_line(self):
        for content, cause in ((b"sinr_db\n3\nn/a\n", 'line 3: SINR "n/a" is not a number'),
                               (b"1,5\n2,5\n", "line 1.*header"),
                               (b"time,sinr\n0,3\n", "line 1.*no unit"),
                               (b"time_ms,sinr\n1,3\n1,4\n", "line 3.*not later"),
                               (b"sinr\n3\n#N/A\n4\n", "line 3.*not a number"),
                               (b"300\n", "line 1.*not within"),
                               (b"sinr\n", "no SINR values")):
            self.assertRegex(self.refusal("--trace", self.save("bad.csv", content)), "bad.csv: .*" + cause)

    def test_a_missing_daemon_is_named(self):
        self.assertRegex(self.refusal("--csid", "absent"), "did not start: absent: No such file")

    def test_one_can_watch_it_until_interrupted(self):
        with subprocess.Popen([CSICTL, "sim", "--watch", "--ues", "2"], stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, encoding="utf-8", env=self.environment,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
            try:
                socket = next(line for line in process.stderr if "CSID_SOCKET=" in line).split("=")[1].strip()
                status = subprocess.run([CSICTL, "status", "--json"], capture_output=True,
                                        env={**os.environ, "CSID_SOCKET": socket})
            finally:
                process.send_signal(signal.SIGINT)
            self.assertIn("SIMULATED", process.stdout.read())
        self.assertEqual(process.returncode, 0)
        self.assertEqual(json.loads(status.stdout)["ues"], 2)


if __name__ == "__main__":
    unittest.main()
