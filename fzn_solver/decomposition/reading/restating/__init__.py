"""Restates constraints that span several bins, so that each speaks of one bin.

It works on the reading's copy of the model. Every solution of the model extends to one of the
copy at the same cost; the converse need not hold.
"""
