import gc
import weakref
from pathlib import Path

import pytest
from support import write

from tramoseats_cli import TsadjError
from tramoseats_cli.inputs import overrides
from tramoseats_cli.inputs.jobs import read_input
from tramoseats_cli.inputs.spec_cache import SPECS_KEPT, SpecCache

DEFAULT = Path("default.nml")


def table(path, *titles):
    rows = "".join(f"2020-Q{quarter}{f',{quarter}' * len(titles)}\n" for quarter in range(1, 5))
    return write(path, f"date,{','.join(titles)}\n{rows}")


def facts(source):
    return [(job.title, job.spec, job.warnings, job.parameter_places) for job in source.jobs], source.files


@pytest.fixture
def parsed(monkeypatch):
    """Each parse of a spec file, as its path and weak references to its layers."""
    parses, read = [], overrides.read_spec_file

    def recording(path, context):
        references = []
        parses.append((path, references))
        layers = read(path, context)
        references += map(weakref.ref, layers)
        return layers

    monkeypatch.setattr(overrides, "read_spec_file", recording)
    return parses


def test_a_shared_spec_is_parsed_once_and_gives_what_it_gives_alone(here, parsed):
    write("x.txt", "1\n2\n3\n4\n")
    write(
        DEFAULT,
        "$INPUT RSA=0 TH=-0.5 TYPO=1 $\n$REG IUSER=-1 $\nx.txt\n"
        "$INPUT SERIES='a*' NPRED=5 VA=3 $\n$INPUT SERIES='a1' NPRED=6 TH(1)=-0.2 $\n$INPUT SERIES='*1' VA=4 $\n"
        "$AGGREGATE TITLE='sum' OF='*' $\n",
    )
    own = write("two/c.nml", "$INPUT SERIES='a1' NPRED=7 $")
    calls = [
        (table("one/a.csv", "a1", "a2"), DEFAULT, ["VA=5"], False, ()),
        (table("two/c.csv", "a1", "c"), own, [], False, [DEFAULT]),
        (table("two/b.csv", "a3", "b"), DEFAULT, [], False, ()),
    ]
    alone, specs = [facts(read_input(*call)) for call in calls], SpecCache()
    parsed.clear()
    assert [facts(read_input(*call, specs=specs)) for call in calls] == alone
    assert [path for path, _ in parsed] == [DEFAULT, own]


def test_only_the_patterns_with_a_star_are_tried(here, monkeypatch):
    tried = []
    monkeypatch.setattr(overrides, "matches", lambda pattern, titles: tried.append(pattern) or [])
    write(DEFAULT, "".join(f"$INPUT SERIES='{title}' NPRED=5 $\n" for title in ("a", "b", "c*")))
    read_input(table("a.csv", "a"), DEFAULT, specs=SpecCache())
    assert tried == ["c*"]


def test_a_regressor_beside_the_data_is_each_folders_own(here, parsed):
    write(DEFAULT, "$INPUT RSA=0 $\n$REG IUSER=-1 $\nx.txt\n")
    specs = SpecCache()
    with pytest.raises(TsadjError, match=r"x\.txt' is not in"):
        read_input(table("0/a.csv", "a"), DEFAULT, specs=specs)
    for folder in (1, 2, 1):
        regressor = write(f"{folder}/x.txt", f"{folder}\n" * 4)
        source = read_input(table(f"{folder}/a.csv", "a"), DEFAULT, specs=specs)
        assert source.files[-1] == regressor
        assert source.jobs[0].spec.regressors[0].columns == ((folder,) * 4,)
    assert len(parsed) == 3


def test_an_error_in_the_spec_is_reported_for_every_file(here, parsed):
    write(DEFAULT, "$INPUT RSA=0 $\n$INPUT VA=3,2 $\n")
    specs = SpecCache()
    for name in "ab":
        with pytest.raises(TsadjError, match=r"default\.nml, line 2: VA=3,2"):
            read_input(table(f"{name}.csv", name), DEFAULT, specs=specs)
    assert len(parsed) == 1


def test_idle_patterns_come_in_their_written_order(here):
    write(DEFAULT, "$INPUT SERIES='z','a' NPRED=5 $\n$INPUT SERIES='y*','b*' NPRED=6 $\n$INPUT SERIES='c' NPRED=7 $\n")
    specs = SpecCache()
    for title in ("b1", "a", "other"):
        read_input(table(f"{title}.csv", title), DEFAULT, ["SERIES='x','a' VA=3"], specs=specs)
    assert [pattern.text for pattern in specs.idle_patterns()] == ["z", "y*", "c", "x"]


@pytest.mark.parametrize(("name", "kept"), [("a.nml", 0), ("default.nml", SPECS_KEPT)])
def test_few_parses_stay_in_memory(here, parsed, name, kept):
    specs = SpecCache()
    for folder in range(SPECS_KEPT + 5):
        read_input(table(f"{folder}/a.csv", "a"), write(f"{folder}/{name}", "$INPUT SERIES='a' VA=3 $"), specs=specs)
    gc.collect()
    assert sum(layer() is not None for _, layers in parsed for layer in layers) == kept
    assert specs.idle_patterns() == []
