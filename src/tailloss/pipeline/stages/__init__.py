"""The stages: each function reads a job's inputs, calls the library and writes the outputs.

A rule names one as "module.function". It is run again after an edit to anything that its module
imports, so stages that need different code have different modules.
"""
