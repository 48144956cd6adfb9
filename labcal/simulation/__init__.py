"""A simulated laboratory, whose true values are known, to check what the real services put on certificates.

`trials/` invents the truth with plain arithmetic and random numbers. It imports nothing from `procedures`.
"""
