"""Makes the pictures beside this file from the example data: `make pictures`. The morning page needs Chromium."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tramoseats_cli import adjust, read
from tramoseats_cli.reports.pages.main_charts import result_chart
from tramoseats_cli.reports.pages.still import svg

PICTURES = Path(__file__).resolve().parent
TESTDATA = PICTURES.parent.parent / "testdata"
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
WINDOW = "1200,560"  # pixels: the page down to its first flag
DELIVERIES = ("2008-12", "2009-01")  # the tutorial's first night, and its shock


def draw_result(target: Path) -> None:
    series, spec = read(TESTDATA / "equipment.csv")[0]
    chart = result_chart(adjust(series, spec))
    chart.title = "Turnover of electrical equipment in the euro area"
    chart.is_wide = False  # a wide chart's labels are too small in a column of text
    target.write_text(svg(chart), encoding="utf-8")


def photograph_morning_page(target: Path) -> None:
    browser = next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser is None:
        sys.exit(f"{target.name} needs one of {', '.join(BROWSERS)} on the PATH")
    with tempfile.TemporaryDirectory() as scratch:
        for month in DELIVERIES:
            deliver = [sys.executable, TESTDATA / "deliver.py", month]
            batch = [sys.executable, "-m", "tramoseats_cli", "batch", "series", "-o", "adjusted"]
            subprocess.run(deliver, cwd=scratch, check=True)
            subprocess.run(batch, cwd=scratch, check=True)
        flags = [
            "--headless",
            "--no-sandbox",  # which root cannot have; the page is our own
            "--disable-background-networking",
            "--disable-lcd-text",
            "--hide-scrollbars",
            f"--user-data-dir={Path(scratch, 'profile')}",
            f"--window-size={WINDOW}",
            f"--screenshot={target}",
        ]
        page = Path(scratch, "adjusted", "index.html")
        subprocess.run([browser, *flags, page.as_uri()], check=True, capture_output=True)


if __name__ == "__main__":
    draw_result(PICTURES / "equipment.svg")
    photograph_morning_page(PICTURES / "morning.png")
