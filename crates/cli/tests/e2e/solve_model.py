"""Prints the optimum that HiGHS proves for an LP or MPS file."""

import sys

import highspy

highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("mip_rel_gap", 0.0)
assert highs.readModel(sys.argv[1]) == highspy.HighsStatus.kOk
highs.run()
assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
print(round(highs.getObjectiveValue(), 4))
