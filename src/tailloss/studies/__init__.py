"""The replicated papers. A study asks the library and returns tables and figures."""
