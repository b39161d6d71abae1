import ast

import pytest

from turtle_demography.report.cell_names import names_in


@pytest.mark.parametrize(
    ("code", "uses", "only_may_use", "makes"),
    [
        ("a = f(b)\nc = a", "f b", "", "a c"),
        ("a = a[a.age > 2]", "a", "", "a"),
        ("a += b", "a b", "", "a"),
        ("a.loc[0] = b", "a b", "", ""),
        ("if b:\n    a = 1\nf(a)", "b f", "a", "a"),
        ("for a in a:\n    b = a", "a", "", "a b"),
        ("a = [x + b for x in c]", "b c", "", "a"),
        ("def f(x, y=b):\n    z = x\n    return z + c", "b c", "", "f"),
        ("with f() as a:\n    b = a", "f", "", "a b"),
        ("import numpy as np", "", "", ""),
        ("get_ipython().run_line_magic('time', 'a = f(b)')", "f b", "", "a"),
        ("get_ipython().run_line_magic('pip', 'install a b')", "", "", ""),
    ],
)
def test_a_cell_uses_what_it_reads_before_making_it(code, uses, only_may_use, makes):
    names = names_in(ast.parse(code))
    assert names.uses == set(uses.split())
    assert names.may_use - names.uses == set(only_may_use.split())
    assert names.makes == set(makes.split())
