"""The README and the tutorial are followed block by block.

A `sh` or `python` block is run, and a `text` block is what the last of those printed. After the language, `status=N`
is the exit status, `from=FILE` marks a passage of a file, and `save=FILE` what the reader writes.
"""

import re
from pathlib import Path

import pytest
from support import ROOT, tsadj, write
from typed import copy_examples, type_in

BLOCK = re.compile(r"^```(\w+)(.*)\n((?s:.*?))^```$", re.MULTILINE)
LINK = re.compile(r"\]\(([^)#]*)#?([^)]*)\)")
CLOCK_OR_VERSION = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d|\b\d+\.\d+\.\d+\S*")
DECIMAL = re.compile(r"(-?\d+\.\d+)")
RELATIVE_TOLERANCE = 1e-5
GAP = "..."
INSTALL = "pip install ."  # CI installs
SCHEDULERS = ("crontab", "bat")
PAGES = ("README.md", "docs/tutorial.md")


def is_same_line(shown, real):
    """But for times, versions, spacing and last digits."""
    ours, theirs = (DECIMAL.split(" ".join(CLOCK_OR_VERSION.sub("*", line).split())) for line in (shown, real))
    return ours[::2] == theirs[::2] and all(map(is_same_number, ours[1::2], theirs[1::2]))


def is_same_number(shown, real):
    last_digit = 10.0 ** -len(shown.partition(".")[2])
    return float(real) == pytest.approx(float(shown), abs=1.5 * last_digit, rel=RELATIVE_TOLERANCE)


def is_shown(shown, real):
    """Whether the lines are the same, with a gap for any number of them."""
    if not shown:
        return not real
    if shown[0].strip() == GAP:
        return any(is_shown(shown[1:], real[start:]) for start in range(len(real) + 1))
    return bool(real) and is_same_line(shown[0], real[0]) and is_shown(shown[1:], real[1:])


def run_commands(lines, expected_status):
    printed = ""
    for line in lines:
        status, output = (0, "") if line == INSTALL else type_in(line)
        assert status == expected_status, f"{line}\n{output}"
        printed += output
    return printed


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_give_the_output_shown(page, here, monkeypatch):
    monkeypatch.setenv("LOGNAME", "office")
    copy_examples(here)
    printed, compared = "", 0
    for language, words, body in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        options, lines = dict(word.split("=") for word in words.split()), body.splitlines()
        if language == "sh":
            printed = run_commands(lines, int(options.get("status", 0)))
        elif language == "python":
            printed = run_commands([f"python {write('snippet.py', body)}"], 0)
        elif "save" in options:
            write(options["save"], body)
        elif "from" in options:
            assert is_shown([GAP, *lines, GAP], Path(options["from"]).read_text(encoding="utf-8").splitlines()), body
        elif language not in SCHEDULERS:
            assert is_shown(lines, printed.splitlines()), f"shown:\n{body}\nprinted:\n{printed}"
            compared += 1
    assert compared > 1


@pytest.mark.parametrize(
    ("real", "expected"),
    [
        ("release 2  at 2031-01-05 02:30: SA 487.218\nmore\nGood", True),
        ("release 3 at 2026-12-21 09:45: SA 487.217\nGood", False),
        ("release 2 at 2026-12-21 09:45: SA 487.317\nGood", False),
        ("release 2 at 2026-12-21 09:45: SA -487.217\nGood", False),
        ("release 2 at 2026-12-21 09:45: SA 487.217\nBad", False),
        ("release 2 at 2026-12-21 09:45: SA 487.217\nGood\na warning", False),
    ],
)
def test_the_comparison_allows_only_for_times_and_last_digits(real, expected):
    assert is_shown(["release 2 at 2026-12-21 09:45: SA 487.217", GAP, "Good"], real.splitlines()) == expected


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    source, broken = ROOT / page, []
    for file, anchor in LINK.findall(source.read_text(encoding="utf-8")):
        target = source.parent / file if file else source
        if not target.is_file() or (anchor and anchor not in anchors(target)):
            broken.append((file, anchor))
    assert broken == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[[^]]*\]\(docs/([\w-]+\.md)\)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert {page.name for page in (ROOT / "docs").glob("*.md")} - set(listed) == set()


def test_the_readme_has_the_counts_of_the_sara_report(here):
    readme, printed = (ROOT / "README.md").read_text(encoding="utf-8"), tsadj("sara").stdout
    counts = re.search(r"(?s)(\S+ of \S+) printed.* (\d+) calibrated, (\d+) not comparable", printed)
    assert f"{counts[1]} figures that need no data agree" in readme
    assert f"the {counts[2]} figures used for that" in readme
    assert f"{counts[3]} printed figures are left out" in readme
