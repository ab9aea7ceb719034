"""The pages' links, commands and options exist, and the library's examples give what they show."""

import doctest
import inspect
import re
from collections import Counter
from urllib.parse import unquote

import pytest
from support import ROOT

import tramoseats_cli
from tramoseats_cli import Adjustment, Spec
from tramoseats_cli.cli import main
from tramoseats_cli.cli.originals import seats, tramo

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
INLINE = re.compile(r"`([^`]+)`")
LINK = re.compile(r"""\]\(([^)\s]+)|\b(?:src|href)="([^"]+)""")
QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
OPTION = re.compile(r"(?<![\w=-])--?[A-Za-z][\w-]*")
# The program may have a prompt before it, or cron's five fields, and a folder.
CALL = re.compile(r"(?:[$>] |(?P<cron>(?:[\d*,/-]+ +){5}))?(?:\S*[/\\])?(?P<program>tsadj|tramo|seats) +(?P<rest>.*)")


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(text):
    """As GitHub makes them from the headings, with a number for a repeat."""
    headings = re.findall(r"^#+ +(.*)", FENCED.sub("", text), re.MULTILINE)
    titles = [re.sub(r"\]\([^)]*\)", "", heading) for heading in headings]
    counts = Counter(re.sub(r"[^\w -]", "", title.strip().lower()).replace(" ", "-") for title in titles)
    return {f"{name}-{number}" if number else name for name, count in counts.items() for number in range(count)}


def broken_links(page):
    prose = INLINE.sub("", FENCED.sub("", text_of(page)))
    links = ["".join(groups) for groups in LINK.findall(prose)]
    return [link for link in links if not (re.match(r"\w+:", link) or resolves(page, link))]


def resolves(page, link):
    name, _, anchor = unquote(link).partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(text_of(target)))


def inline_code(text):
    return [" ".join(code.split()) for code in INLINE.findall(FENCED.sub("", text))]


def calls(text):
    """A `text` block is the program's output, which may start with its name."""
    blocks = [block for language, block in FENCED.findall(text) if language != "text"]
    lines = [line.strip() for block in blocks for line in block.splitlines()]
    return [call for code in (*lines, *inline_code(text)) if (call := CALL.fullmatch(code))]


def options_of(*commands):
    return {"-h", "--help", *(name for one in commands for parameter in one.params for name in parameter.opts)}


def unknown_names(text):
    """The commands that do not exist, and the options that their command, or else every command, lacks."""
    unknown = []
    for call in calls(text):
        arguments = re.split(r" [#|>&]", QUOTED.sub("TEXT", call["rest"]))[0]
        first = arguments.split()[0]
        command = {"tsadj": main, "tramo": tramo, "seats": seats}[call["program"]]
        if command is main and first[0].islower():  # not an option, a version or a placeholder
            command = main.commands.get(first)
        if command is None:
            unknown.append(first)
        else:
            unknown += [option for option in OPTION.findall(arguments) if option not in options_of(command)]
    alone = [option for code in inline_code(text) if code.startswith("--") for option in OPTION.findall(code)]
    return unknown + [option for option in alone if option not in options_of(main, *main.commands.values())]


def single_quoted(text):
    """cmd.exe would split these calls' arguments at the blanks, and pass the quotes on."""
    return [call[0] for call in calls(text) if not call["cron"] and re.search(r" '", re.sub('"[^"]*"', "", call[0]))]


@each_page
def test_the_links_resolve(page):
    assert broken_links(page) == []


@each_page
def test_the_commands_and_options_exist(page):
    assert unknown_names(text_of(page)) == []


@each_page
def test_the_commands_are_quoted_for_cmd_too(page):
    assert single_quoted(text_of(page)) == []


def test_a_faulty_page_is_found_out(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `$REG`'s data\n"
        "[a](#the-regs-data) [b](page.md#gone) ![c](gone.svg) [d](https://example.org)\n"
        "`tsadj adjust`, `tsadj\nrun --dry-run`, `--dry-run` and `--wet-run`\n"
        "```sh\n"
        "# gone\n"
        "tsadj run a.dat --set \"TH=-.4 OUTLIERS='AO 2020-03' --x\" -o out\n"
        "tsadj run a.dat --set 'RSA=4'\n"
        "30 2 * * *  /opt/bin/tsadj batch in --set 'RSA=4' --html\n"
        "```\n",
        encoding="utf-8",
    )
    assert broken_links(page) == ["page.md#gone", "gone.svg"]
    assert unknown_names(text_of(page)) == ["--html", "adjust", "--dry-run", "--wet-run"]
    assert single_quoted(text_of(page)) == ["tsadj run a.dat --set 'RSA=4'"]


def run_examples(documented, names):
    """Returns the names as the examples leave them."""
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(documented) or "", names, repr(documented), None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(test, clear_globs=False)
    assert (failed, attempted > 0) == (0, True), documented
    return test.globs


def test_each_public_name_has_an_example_that_runs():
    public = {name: getattr(tramoseats_cli, name) for name in tramoseats_cli.__all__}
    for documented in (tramoseats_cli, *public.values(), Spec.replace):
        run_examples(documented, public)


def test_each_promised_member_of_an_adjustment_has_an_example_that_runs():
    table = text_of(ROOT / "docs/library.md").partition("| Of an `Adjustment` |")[2].partition("\n\n")[0]
    members = {name for row in table.splitlines()[2:] for name in re.findall(r"`(\w+)", row.split("|")[1])}
    assert {"sa", "to_frame"} <= members
    names = run_examples(Adjustment, {})
    for member in sorted(members - Adjustment.__dataclass_fields__.keys()):  # the class's docstring has the fields
        run_examples(getattr(Adjustment, member), names)
