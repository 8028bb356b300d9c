"""Reports, with their components down the rows."""

from tests.corpus.case import STATED, Case

CASES = {"no_heading": Case("Methane,90 / Ethane,10", [{"c1": 90, "c2": 10}], STATED)}
