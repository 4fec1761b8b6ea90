"""One function per figure: results in, a matplotlib Figure out."""
