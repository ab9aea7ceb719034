import numpy as np
import pytest

from tramoseats_cli.dates import Period
from tramoseats_cli.reports.cruncher import CruncherFile, Style
from tramoseats_cli.reports.wide_tables import Column


@pytest.mark.parametrize(
    ("title", "cell"),
    [("=1+1", "'=1+1"), ("-5", "'-5"), ("+a", "'+a"), ("@a;b", '"\'@a;b"'), ("a-b", "a-b")],
)
@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ("vtable", ";{}\r\n2020-01-01;-1,5\r\n"),
        ("htable", ";2020-01-01\r\n{};-1,5\r\n"),
        ("list", "{};4;2020;1;1;-1,5\r\n"),
    ],
)
def test_a_title_stays_text_and_a_negative_number_a_number(layout, expected, title, cell):
    series = [Column(title=title, start=Period(2020, 1, 4), values=np.array([-1.5]))]
    content = b"".join(CruncherFile("sa", Style(layout)).content(series))
    assert content.decode() == expected.format(cell)
