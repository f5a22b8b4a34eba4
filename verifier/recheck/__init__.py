"""Checks a certificate with cvc5. Shares no code with the engines, so that an assessor can read this package alone.

Every later release must read format 1 as this one does: a new format gets a new number and a reader beside this.
"""
