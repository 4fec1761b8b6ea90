"""CSV, Excel, MATPOWER, Parquet and YAML, in and out."""
