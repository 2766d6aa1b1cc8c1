"""Mathematics that knows no circuit: transforms, GF(2), Gray codes, SU(2), eigenbases."""
