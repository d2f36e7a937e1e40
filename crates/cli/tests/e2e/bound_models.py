"""Prints the best objective and the bound that HiGHS finds for each LP file."""

import sys

import highspy

for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", 0.5)
    # HiGHS warns of the tiny gains that a customer has from its tenth site in range.
    assert highs.readModel(path) != highspy.HighsStatus.kError
    highs.run()
    info = highs.getInfo()
    print(info.objective_function_value, info.mip_dual_bound)
