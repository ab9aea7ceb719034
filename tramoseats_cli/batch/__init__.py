"""Running many series: workers, output files, stored state and revision policies."""
