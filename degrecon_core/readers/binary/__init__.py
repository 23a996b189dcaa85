"""Binary formats: workbooks, Parquet, and NumPy and MATLAB arrays."""
