"""MATPOWER cases: .m files, which are read as text and never run, and .mat files."""
