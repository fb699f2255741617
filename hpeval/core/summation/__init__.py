"""Sums of hypergeometric terms: Gosper, Zeilberger, and closed forms of recurrences."""
