"""What the headings of tables mean. Each pattern is for the whole of a heading as `plain` gives it."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_STROKED = str.maketrans("łı", "li")  # Unicode does not split these into a letter and an accent


def _any_of(alternatives: str) -> re.Pattern[str]:
    """Blanks part the alternatives, and `_` stands for a blank that may be left out."""
    return re.compile("|".join(alternatives.split()).replace("_", " ?"))


_YEARS = """years? yr yyyy (ref|reference|calendar)_year anno anni anos? annees? jahre? berichtsjahr jaar rok ar any
    an ev vuosi yil год ετοσ"""
_MONTHS = """months? mo mm (ref|reference|calendar)_month months?_(no|num|number|name|code) mes[ei]? meses mois monate?
    berichtsmonat maand(en)? miesiac manad maned luna honap mesic mesiac kuukausi ay месяц μηνασ"""
_QUARTERS = """quarters? qtr (ref|reference|calendar)_quarter quarter_(no|num|number|code) trim(estr[ei]s?)? quartale?
    berichtsquartal vierteljahr kwarta+l? kvartal(et)? ctvrtleti stvrtrok negyedev neljannes ceyrek квартал τριμηνο"""
_PERIODS = "period[eoi]?s? perioden zeitraum okres"

YEAR = _any_of(_YEARS)
MONTH = _any_of(_MONTHS)
QUARTER = _any_of(_QUARTERS)
PERIOD = _any_of(f"{_MONTHS} {_QUARTERS} {_PERIODS} semest(er|re) half(_year)? halbjahr cuatrimestre m q")
DAY = _any_of("day giorno dia jour tag dag")
TIME = _any_of(
    f"""{_YEARS} {_MONTHS} {_QUARTERS} {_PERIODS} time(_period)? dates? data datum fecha zeit tempo tiempo temps tid
    (obs|observation|ref|reference)_(date|period|month) year_month yyyymm(dd)? time_code"""
)
FISCAL_YEAR = _any_of("(fiscal|financial)_(year|yr) fy geschaftsjahr wirtschaftsjahr")

VALUE = _any_of("(obs_|observation_|cell_)?value val valore? valeur wert waarde wartosc hodnota")
TOTAL = _any_of(
    r"""(grand_)?total\w? totales totaal sum(me|a|ma)? somm[ae] mean average avg media moyenne promedio
    annual(_\w+)? annu[oe]l?(le)? anual (ins)?gesamt (jahres)?(durchschnitt|mittel|summe|wert) jahr year anno ano annee
    (year|full|whole)(ly)?_(total|average|year) (total\w?|media|moyenne)_an\w+ ytd year_to_date cy(_cum)?
    ø ensemble razem ogolem celkem spolu osszesen yhteensa i_alt toplam итого всего συνολο"""
)

# One of these tells a series from all others.
IDENTIFIER = _any_of("(series?|ts)_(id|key) key vector cdid id_bank")
KEY = _any_of("(series?|variable)(_(id|key|name|code))? id key name code title")
TITLE = _any_of("title libelle")
UNIT = _any_of("units?(_of)?(_measure)? uom(_id)? unit[ae]s? unidad(es)? (mass)?einheit value_unit")

# These describe an observation or a download, and change while the series stays the same.
FLAG = _any_of(
    r"""(.*\s)?(flags?|flag_codes?|footnotes?(_codes?)?|qualifier) (conf_|value_)?status
    obs(ervation)?\s(?!value|date|period|month).* .*\sq symbol notes? comments? remarks?
    notas? estado stato statut kommentar bemerkung(en)? quality"""
)
EDITION = _any_of(
    r"""(.*\s)?(updated?|released?|published|publication|revised|revision|extract(ed|ion)|download(ed)?|vintage)(\s.*)?
    (.*\s)?(mise_a_jour|aggiornamento|actualizacion|aktualisierung)(\s.*)? stand(_vom)? as_of realtime_(start|end)
    (series_)?(start|end|first|last)(_(date|period|obs|observation))? no_obs"""
)
ACTION = _any_of("action")
METADATA = _any_of(
    """dataflow structure(_id|_name)? action sources? quelle fuente fonte decimals dezimalstellen unit_mult(iplier)?
    scalar_(factor|id) terminated dguid coordinate time_format base_per(iod)? important_notes collection_month
    statistics_label time_label"""
)
CONTENTS_SHEET = _any_of(
    r"(table_of_)?contents? index inhalt\w* indice sommaire sommario summary notes? meta\w+ about info\w* readme cover"
)


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """In lower case, without accents and punctuation, and without the label in SDMX's `ID: Label`."""
    name = heading[:100].partition(":")[0].rpartition("\\")[2]
    return " ".join(re.findall(r"[^\W_]+", unaccented(name)))


def unaccented(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text.translate(_STROKED)) if not unicodedata.combining(c))


def means(heading: str, *patterns: re.Pattern[str]) -> bool:
    name = plain(heading)
    return any(pattern.fullmatch(name) for pattern in patterns)


def is_about_the_data(heading: str) -> bool:
    """Whether what stands under the heading is neither a key nor a value."""
    return means(heading, FLAG, EDITION, METADATA)
