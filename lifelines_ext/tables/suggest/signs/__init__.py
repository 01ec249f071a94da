"""Rows were taken as lives. Each test here looks at one other column for a sign that they are not.

A firm sign holds up the answer with a question. Any other leads the answer as a doubt.
"""
