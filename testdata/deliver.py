"""Plays the data supplier of docs/tutorial.md: `python testdata/deliver.py 2008-12`.

It writes the example series into the folder `series`, with the equipment turnover cut off after that month.
"""

import argparse
import shutil
from pathlib import Path

SOURCE = Path(__file__).parent
FOLDER = Path("series")
MONTHLY = "equipment.csv"
UNCHANGING = ("airline.dat", "beer.dat")
SLIP = 10  # a decimal point one place too far left


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("month", help="the last month delivered, as in 2008-12")
    parser.add_argument("--slip", action="store_true", help="invent an error: move the last value's decimal point")
    arguments = parser.parse_args()

    header, *rows = (SOURCE / MONTHLY).read_text(encoding="utf-8").splitlines()
    months = [row.partition(",")[0] for row in rows]
    if arguments.month not in months:
        parser.error(f"{arguments.month} is not a month from {months[0]} to {months[-1]}")
    rows = rows[: months.index(arguments.month) + 1]
    value = rows[-1].partition(",")[2]
    if arguments.slip:
        value = f"{float(value) / SLIP:g}"
        rows[-1] = f"{arguments.month},{value}"

    FOLDER.mkdir(exist_ok=True)
    for name in UNCHANGING:
        shutil.copyfile(SOURCE / name, FOLDER / name)
    (FOLDER / MONTHLY).write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    remark = " (an invented error)" if arguments.slip else ""
    print(f"{FOLDER / MONTHLY} ends in {arguments.month} with {value}{remark}")


if __name__ == "__main__":
    main()
