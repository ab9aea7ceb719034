"""An edit of a spec reopens what it bears on, and nothing else.

The stored model is made one that no search would find, so that whatever is chosen anew shows.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from nights import model, night, summary
from support import changed, column, dat, simulated, write

pytestmark = pytest.mark.usefixtures("here")
X = changed(simulated(7, 140, title="x"), [(50, 1.3)])
ODD = {"log": False, "mean": True, "orders": [2, 1, 0, 0, 1, 1], "trading_days": 6, "easter": 1}
ODD_OUTLIERS = [{"type": "TC", "date": "2002-02"}]
REG = "$REG IUSER=-1 $\n{}.txt\n"


def start(namelist="$INPUT RSA=4 $"):
    for seed, name in enumerate("uv"):
        write(f"in/{name}.txt", "\n".join(map(str, np.random.RandomState(seed).rand(200))))
    write("in/a.dat", dat(X.window(0, 119)))
    write("in/a.nml", namelist)
    night()
    models = json.loads(Path("out/a.models").read_text())
    models["series"]["x"]["model"] |= ODD | {"outliers": ODD_OUTLIERS}
    write("out/a.models", json.dumps(models))
    night("--policy", "parameters")
    return edit(namelist, "fixed")


def edit(namelist, policy, length=120):
    write("in/a.nml", namelist)
    write("in/a.dat", dat(X.window(0, length)))
    assert night("--policy", policy).exit_code == 0
    return model()


@pytest.mark.parametrize("policy", ["guarded", "fixed"])
@pytest.mark.parametrize(
    ("parameters", "reopened"),
    [
        ("NPRED=36 XL=.9 METHOD=X11 LASTOBS='2030-01'", set()),
        ("OUTLIERS='LS 2005-05' RAMPS='2003-01 2003-06' MOVHOL='RAMADAN'", set()),
        ("VA=4", {"outliers"}),
        ("LAM=0", {"log"}),
        ("IMEAN=0", {"mean"}),
        ("IEAST=0", {"easter"}),
        ("ITRAD=1", {"trading_days"}),
        ("HOLIDAYS='IT'", {"trading_days"}),
        ("INIC=0 IDIF=0 IMEAN=1", {"orders"}),
        ("FIRSTOBS='2001-01'", {*ODD, "outliers"}),
    ],
)
def test_only_the_choice_that_an_edit_bears_on_is_reopened(policy, parameters, reopened):
    before, after = start(), edit(f"$INPUT RSA=4 {parameters} $", policy)
    differing = {name for name in (*ODD, "outliers") if before[name] != after[name]}
    assert differing | (reopened & {"log"}) == reopened
    assert "LAM" not in parameters or after["log"]
    assert f"{parameters.split()[0].partition('=')[0]}=" in summary()["x"]["model_changes"]


def test_more_forecasts_leave_fixed_figures_as_they_are():
    before, sa = start(), column("out/a.csv", "sa")
    assert edit("$INPUT RSA=4 NPRED=36 $", "fixed") == before
    np.testing.assert_allclose(column("out/a.csv", "sa"), sa, rtol=1e-9)


def test_under_fixed_a_new_variable_is_estimated_once_and_the_others_stay():
    before = start("$INPUT RSA=4 $\n" + REG.format("u"))
    namelist = "$INPUT RSA=4 OUTLIERS='AO 2004-03' $\n" + REG.format("u") + REG.format("v")
    after = edit(namelist, "fixed")
    assert (after["phi"], after["btheta"]) == (before["phi"], before["btheta"])
    assert before["regression"].items() < after["regression"].items()
    assert after["regression"]["AO 2004-03"] > 10
    assert edit(namelist, "fixed", 125) == after


def test_under_fixed_a_variable_that_is_replaced_does_not_inherit_a_coefficient():
    intervention = "$INPUT RSA=4 $\n$REG IUSER=0 $\n{} 1"
    before, after = start(intervention.format(20)), edit(intervention.format(51), "fixed")
    assert abs(before["regression"]["Reg 1"]) < 10 < after["regression"]["Reg 1"]


def test_the_coefficients_of_a_spec_win_over_stored_ones():
    start("$INPUT RSA=4 OUTLIERS='AO 2004-03' BETA='AO 2004-03=5' $")
    assert edit("$INPUT RSA=4 OUTLIERS='AO 2004-03' BETA='AO 2004-03=7' $", "fixed")["regression"]["AO 2004-03"] == 7
    assert edit("$INPUT RSA=4 OUTLIERS='AO 2004-03' $", "fixed")["regression"]["AO 2004-03"] > 10


def test_an_edit_and_a_shock_in_one_night_leave_the_guard_at_work():
    start()
    write("in/a.nml", "$INPUT RSA=4 IEAST=0 $")
    write("in/a.dat", dat(changed(X, [(120, 2)], 121)))
    night("--policy", "guarded")
    assert model()["outliers"] == [*ODD_OUTLIERS, {"type": "AO", "date": "2010-01", "provisional": True}]


@pytest.mark.parametrize(
    ("parameters", "is_kept"), [("NPRED=36 XL=.9", True), ("IEAST=0", True), ("VA=4 LAM=0", False)]
)
def test_models_that_came_without_their_spec(parameters, is_kept):
    """What was added to it is found by trial. Failing that, all is identified afresh."""
    start()
    shutil.move("out", "old")
    write("out/a.models", Path("old/a.models").read_bytes())
    assert (edit(f"$INPUT RSA=4 {parameters} $", "fixed")["orders"] == ODD["orders"]) == is_kept
