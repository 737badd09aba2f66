"""How often a summary cries wolf, with clean responses on real designs."""


def test_few_clean_summaries_name_a_set_or_fault_the_model(run, root):
    said = run("Rscript", root / "tests/clean_designs.R", "4")
    shares = {line.split()[0]: line.split()[1:] for line in said.splitlines() if line}
    for family in ("normal", "poisson", "binomial"):
        sets, alarms = map(float, shares[family])
        assert sets <= 0.05 and alarms <= 0.1, said
