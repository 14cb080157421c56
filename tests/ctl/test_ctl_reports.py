"""csictl decode, part2 and uci-res, on the example files."""
import json
import math
import os
import subprocess
import tempfile
import unittest
from xml.etree import ElementTree

CSICTL = os.path.join(os.environ["BUILD_DIR"], "csictl")
CONFIG = os.path.join(os.environ["SOURCE_DIR"], "config")
FOUR_PORTS, MANY_PORTS, BEAMS = (f"{CONFIG}/ue/{name}.json" for name in ("4-port", "32-port", "beams"))

# Report 1 of the 32-port example: Type I on 18 subbands, with (N1, N2) = (8, 2).
TYPE1_PART1 = "00" "1001" + "01" * 17 + "11"  # rank 1, CQI 9, offsets
TYPE1_WIDEBAND = "01000" "000"  # i1,1 = 8: a quarter turn from element to element
TYPE1_EVEN = "01" * 9
# Report 2: enhanced Type II with L = 4 and M = 5.
TYPE2_PART1 = "01" "1100" + "00" * 18 + "100111"  # rank 2, CQI 12, K_NZ = 40


def csictl(*words, given=None):
    return subprocess.run([CSICTL, *words], input=json.dumps(given), capture_output=True, encoding="utf-8")


def grant(**changes):
    with open(f"{CONFIG}/pusch-grant.json") as file:
        return {**json.load(file), **changes}


class Case(unittest.TestCase):
    def answer(self, *words, given=None):
        result = csictl(*words, "--json", given=given)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return json.loads(result.stdout)

    def assert_refused(self, result, words, status=1):
        self.assertEqual(result.returncode, status)
        self.assertIn(words, result.stderr)


class Decode(Case):
    PHONE = ("decode", FOUR_PORTS, "--report", "0", "--part1", "11010111100")
    CUT = ("decode", MANY_PORTS, "--report", "1", "--part1", TYPE1_PART1,
           "--part2", TYPE1_WIDEBAND + TYPE1_EVEN)

    def test_people_see_which_bits_became_which_field(self):
        rows = [line.split() for line in csictl(*self.PHONE).stdout.splitlines()]
        self.assertEqual(rows[-5:], [["0-1", "11", "0", "RI", "3"], ["2", "0", "0", "padding", "0"],
                                     ["3-5", "101", "0", "i1,1", "5"], ["6", "1", "0", "i2", "1"],
                                     ["7-10", "1100", "0", "CQI", "12"]])
        self.assertIn(["rank:", "4"], rows)

    def test_fixed_point_weights_have_one_at_32768(self):
        matrix = self.answer(*self.PHONE, "--fixed-point")["reports"][0]["precoder"][0]
        self.assertEqual([row[0] for row in matrix], [[8192, 0], [-5793, -5793], [0, 8192], [5793, -5793]])

    def test_omitted_subbands_are_null_unless_filled(self):
        answer = self.answer(*self.CUT, "--precoder")
        report = answer["reports"][0]
        self.assertEqual(answer["omitted_levels"], 1)
        self.assertEqual(report["pmi"], {"i11": 8, "i12": 0, "i2": [1, None] * 9})
        self.assertEqual(report["subband_cqi_offset"], [[1] * 17 + [-1]])
        self.assertIsNone(report["precoder"][1])
        self.assertEqual(self.answer(*self.CUT, "--fill")["reports"][0]["precoder"][1], report["precoder"][0])

    def test_the_cut_stands_among_the_levels(self):
        self.assertRegex(csictl(*self.CUT).stdout,
                         r"even subbands +18 +all\n-+ +cut after 26 bits.*\n.*odd subbands +18 +omitted")

    def test_the_picture_points_the_beam_and_greys_nothing_that_came(self):
        picture = ElementTree.fromstring(csictl(*self.CUT, "--svg", "-").stdout)
        curve = next(node for node in picture if node.get("class") == "curve l0")
        spoke = next(node for node in picture if node.tag.endswith("}line"))
        centre = float(spoke.get("x1")), float(spoke.get("y1"))
        points = [tuple(map(float, point.split(","))) for point in curve.get("points").split()]
        x, y = max(points, key=lambda point: math.dist(point, centre))
        self.assertAlmostEqual(math.degrees(math.atan2(x - centre[0], centre[1] - y)), 30, delta=1)
        self.assertEqual(sum(node.get("class") == "bar" for node in picture), 18)

    def test_a_refused_report_does_not_hide_its_neighbour(self):
        result = csictl("decode", BEAMS, "--report", "0", "--report", "2", "--json",
                        "--part1", "01" "10" "0000011" "0001" + "11010111100")
        self.assert_refused(result, "report 2: RSRP code 3 is invalid")
        beams, csi = json.loads(result.stdout)["reports"]
        self.assertEqual((sorted(beams), csi["cqi"]), (["id", "refused"], [12]))

    def test_bad_input_is_named(self):
        for words, message, status in [
            (["--report", "7"], "report 7 is not in the configuration", 1),
            (["--report", "0"], "--report 0 is given twice", 2),
            (["--part2", "10x"], "--part2", 1),
            (["--part2", "101"], "Part 2", 1),
            (["--sub-configs", "0:1"], "report 0: it has no sub-configuration 1", 1),
            (["--sub-configs", "0:1,"], "as in 4:0,2", 2),
            (["--sub-configs", "3:1"], "no --report does", 2),
            (["--trigger-state", "1"], "no --report is aperiodic", 2),
            (["--json", "--svg", "-"], "cannot both use standard output", 2),
            (["--interval", "1"], "no report predicts", 1),
        ]:
            with self.subTest(words):
                self.assert_refused(csictl(*self.PHONE, *words), message, status)
        self.assert_refused(csictl(*self.CUT, "--trigger-state", "2"), "trigger state 2 does not name it")
        self.assert_refused(csictl(*self.CUT, "--channel", "pucch"), "never goes on a PUCCH")
        with tempfile.TemporaryDirectory() as folder:
            self.assert_refused(csictl(*self.PHONE, "--svg", f"{folder}/no/such.svg"), "cannot write")


class Sizes(Case):
    RESOURCES = ("uci-res", "--pusch", "-", "--part1-bits", "41", "--part2-bits", "250")

    def test_a_beta_index_follows_the_size_of_its_payload(self):
        answer = self.answer(*self.RESOURCES, given=grant())
        self.assertEqual([answer[name] for name in ("q_ack", "q_csi1", "q_csi2")], [21, 84, 377])
        self.assertFalse(answer["part2_fits"])
        self.assertEqual(self.answer(*self.RESOURCES, given=grant(harq_ack_bits=12))["q_ack"], 72)

    def test_a_bad_grant_is_named(self):
        for changes, message in [
            ({"prb": 4}, "prbs"),
            ({"alpha": 0.6543}, "alpha is 0.6543, must be a multiple of 0.001"),
            ({"beta_ack": 2}, "either beta_ack or beta_ack_index"),
            ({"beta_csi1": None}, "either beta_csi1 or beta_csi1_index"),
            ({"beta_ack_index": [9, 21, 5]}, "beta_ack_index[1]: beta offset index 21 is reserved"),
            ({"cg_uci_bits": 8, "harq_ack_bits": 0}, "beta_cg_uci"),
            ({"dmrs_symbols": [14]}, "dmrs_symbols has symbol 14"),
        ]:
            with self.subTest(changes):
                self.assert_refused(csictl(*self.RESOURCES, given=grant(**changes)), message)
        without_tbs = {name: value for name, value in grant().items() if name != "tbs"}
        self.assert_refused(csictl(*self.RESOURCES, given=without_tbs), "null without UL-SCH")

    def test_type_2_loses_group_2_on_a_small_grant_and_the_map_says_so_too(self):
        # Group 0: 4 + 11 + 2 * 3. Group 1: 2 * (12 + 4) + 60 + 18 * 7. Group 2: 20 + 20 * 7.
        answer = self.answer("part2", MANY_PORTS, "--report", "2", "--part1", TYPE2_PART1, "--pusch", "-",
                             "--fapi", given=grant(alpha=1))
        self.assertEqual([level["bits"] for level in answer["levels"]], [21, 218, 160])
        self.assertEqual((answer["part2_bits"], answer["omitted_levels"]), (239, 1))
        (part,) = answer["fapi"]
        self.assertEqual((part["param_offsets"], part["param_sizes"]), ([0, 42], [2, 6]))
        self.assertEqual(part["map"][0b01_100111], 239)

    def test_a_pucch_takes_only_its_own_reports(self):
        pucch = {"format": 3, "symbols": 4, "max_code_rate": 0.25}
        words = ("part2", FOUR_PORTS, "--report", "0", "--part1", "11010111100", "--pucch", "-")
        self.assertEqual(self.answer(*words, given=pucch)["part2_bits"], 0)
        self.assert_refused(csictl(*words, given={**pucch, "harq_ack_bits": 2}), "19 bits, the PUCCH holds")
        self.assert_refused(csictl(*words, "--pusch", "-"), "either --pusch or --pucch", 2)


if __name__ == "__main__":
    unittest.main()
