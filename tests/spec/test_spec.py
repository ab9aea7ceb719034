import pickle

import pytest
from pydantic import ValidationError
from support import ROOT, tsadj

from tramoseats_cli import Spec, TsadjError
from tramoseats_cli.batch.store.hashes import spec_hashes
from tramoseats_cli.inputs.layers import Context, merge, read_spec_text
from tramoseats_cli.inputs.regressor_files import RegressorFiles
from tramoseats_cli.spec.catalogue import GROUPS
from tramoseats_cli.spec.writer import to_namelist


@pytest.mark.parametrize(
    ("preset", "expanded"),
    [
        (1, "LAM=-1 IATIP=1"),
        (2, "LAM=-1 IATIP=1 ITRAD=-2 IEAST=-1"),
        (3, "LAM=-1 IMEAN=-1 INIC=3 IDIF=3 IATIP=1"),
        (5, "LAM=-1 IMEAN=-1 INIC=3 IDIF=3 IATIP=1 ITRAD=-7 IEAST=-1"),
    ],
)
def test_presets(preset, expanded):
    assert to_namelist(Spec(RSA=preset)) == f" $INPUT RSA={preset} {expanded} $\n"


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"VA": 1.5}, "VA=1.5: it must be greater than or equal to 2"),
        ({"LAM": 2}, "LAM=2: it must be -1, 0 or 1"),
        ({"P": 1.5}, "P=1.5: it must be of type integer"),
        ({"IDIF": 5}, "IDIF=5"),
        ({"STOCHTD": 1}, "STOCHTD=1: stochastic trading days are not implemented"),
        ({"BQ": 2}, "add SEATS=0"),
        ({"IREG": 1}, "IREG=1, but the $REG namelists supply 0"),
        ({"HOLIDAYS": "IT"}, "needs ITRAD"),
        ({"OUTLIERS": "XX 2020-01"}, "is not a type"),
        ({"FIRSTOBS": "soon"}, "'soon' is not a date"),
        ({"OUTLIERS": "IO 2020-01"}, "belongs to no component"),
        ({"NPRED": 10**6}, "less than or equal to 1200"),
        ({"RAS": 4}, "did you mean RSA?"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(TsadjError) as error:
        Spec(**parameters)
    assert message in str(error.value)


def test_a_spec_is_frozen_and_travels():
    spec = Spec(RSA=4, va=3.2)
    with pytest.raises(ValidationError):
        spec.outliers.critical_value = 3
    assert pickle.loads(pickle.dumps(spec)) == spec
    assert spec.replace(VA=None) == Spec(RSA=4)


def test_a_written_spec_reads_back():
    blocks = [
        {"IUSER": 1, "ILONG": 2, "REGEFF": 6, "columns": [[0.1, 2e-9]]},
        {"IUSER": 2, "outliers": [(3, "LS")]},
        {"DELTA": 1, "runs": [(4, 2)]},
    ]
    parameters = {
        "PHI": (None, 0.1),
        "OUTLIERS": "AO 2020-03",
        "RAMPS": "2001-01 2001-09",
        "BETA": "Leap year=0.1",
        "INT2": "2019-Q4",
        "SEASONALMA": "3x9",
    }
    spec = Spec(blocks, RSA=4, SIGMALIM=(1.7, 2.9), MOVHOL="diwali, ramadan", FIRSTOBS="02-1999", **parameters)
    again = merge(read_spec_text(to_namelist(spec), "x", Context(RegressorFiles())))[0]
    assert [getattr(again, name).model_dump() for name in GROUPS] == [
        getattr(spec, name).model_dump() for name in GROUPS
    ]
    assert [block.model_dump() for block in again.regressors] == [block.model_dump() for block in spec.regressors]


def test_the_digest_in_stored_models_keeps_its_recipe():
    """A change would make every user's stored models look edited."""
    spec = Spec([{"IUSER": 1, "REGEFF": 6, "columns": [[1.0]]}], RSA=4, VA=3.2, OUT=1)
    assert spec_hashes(spec)[1] == "c358c4c4959f7bba71e4"


def test_the_parameter_page_is_the_generated_one():
    assert (ROOT / "docs/parameters.md").read_text(encoding="utf-8") == tsadj("parameters", "--markdown").stdout
