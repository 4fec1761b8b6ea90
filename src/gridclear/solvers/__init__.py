"""GLPK, HiGHS and any other solver of Pyomo's, behind one small interface."""
