"""Tables as people save them: CSV, workbooks, Parquet and data frames, their headers and cells."""
