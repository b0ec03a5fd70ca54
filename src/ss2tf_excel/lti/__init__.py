"""The mathematics. Arrays in, arrays out; nothing here knows of cells or PyXLL.

python-control and SciPy take over a second to import, so they are imported where they are used.
FLINT's working precision is global and anyone may have set it, so all arithmetic on balls stands
inside `workprec`, and callers make one call at a time.
"""
