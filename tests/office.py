"""A simulated office, which delivers three tables to `in` and has the usual accidents with them."""

from functools import cache
from typing import NamedTuple

from support import changed, simulated, table, write

PLAIN, TOTALS = ("a", "b"), "t"
FILES, TOTAL = (*PLAIN, TOTALS), (TOTALS, "total")
UNBENCHMARKED = "s1"  # so that a limit can be passed by `sa` alone


class Delivery(NamedTuple):
    """All that the figures of one column come from."""

    seed: int  # which simulated series it is
    length: int
    has_typo: bool
    bench_lambda: int = 1  # from the spec; it moves `benchmarked` and leaves `sa` alone

    @property
    def data(self):
        return self.seed, self.length, self.has_typo


@cache
def series(delivery, title=""):
    whole = simulated(delivery.seed, 120, 4, title, theta=-0.3, btheta=-0.4)
    return changed(whole, [(20, 1.3)] * delivery.has_typo, stop=delivery.length)


class Office:
    """A place is a file's name and a title. Each event takes a number, which picks the place where it happens."""

    def __init__(self, approach):
        self.approach, self.length, self.seeds, self.columns = approach, 28, {}, {}
        self.bench_lambda, self.unreadable = dict.fromkeys(FILES, 1), {}
        for name in "aabtt":
            self._new_column(name)

    def deliver(self):
        """Write the input. Return the delivery at each place, and the files that are unreadable for tonight."""
        lambdas = {at: 1 if at[1] == UNBENCHMARKED else self.bench_lambda[at[0]] for at in self.columns}
        delivered = {at: one._replace(bench_lambda=lambdas[at]) for at, one in self.columns.items()}
        for name in FILES:
            text = table(*[series(delivered[at], at[1]) for at in self._places(name)])
            spec = f"$INPUT LAM=0 IMEAN=0 BENCHMARK='ORIGINAL' BENCHLAMBDA={self.bench_lambda[name]} $\n"
            if (name, UNBENCHMARKED) in delivered:
                spec += f"$INPUT SERIES='{UNBENCHMARKED}' BENCHMARK='NONE' BENCHLAMBDA=1 $\n"
            if name == TOTALS:
                spec += f"$AGGREGATE TITLE='total' OF='s*' APPROACH='{self.approach}' $\n"
            write(f"in/{name}.csv", self.unreadable.get(name, str)(text))
            write(f"in/{name}.nml", spec)
        unreadable, self.unreadable = set(self.unreadable), {}
        return delivered, unreadable

    def next_quarter(self, _):
        self.length += 1
        self.columns = {at: one._replace(length=one.length + 1) for at, one in self.columns.items()}

    def mend(self, _):
        self.columns = {at: Delivery(self.seeds[at[1]], self.length, False) for at in self.columns}

    def shorten(self, pick):
        self._edit(self._pick(pick), length=self.length - 3)

    def mistype(self, pick):
        self._edit(self._pick(pick), has_typo=True)

    def rebenchmark(self, pick):
        self.bench_lambda[FILES[pick % 3]] ^= 1

    def swap(self, pick):
        self._rotate(self._places(FILES[pick % 3])[:2])

    def shift(self, pick):
        """A new column comes first, but its title comes last."""
        self._new_column(PLAIN[pick % 2])
        self._rotate(self._places(PLAIN[pick % 2]))

    def add(self, pick):
        self._new_column(PLAIN[pick % 2])

    def drop(self, pick):
        if len(self._places((at := self._pick(pick, PLAIN))[0])) > 1:
            del self.columns[at]

    def move(self, pick):
        name, title = self._pick(pick, PLAIN)
        if len(self._places(name)) > 1:
            self.columns["b" if name == "a" else "a", title] = self.columns.pop((name, title))

    def cut_last_row(self, pick):
        self.unreadable[FILES[pick % 3]] = lambda text: text.rpartition(",")[0]

    def garble(self, pick):
        self.unreadable[FILES[pick % 3]] = lambda text: "Service unavailable\n"

    def _places(self, *names):
        return [at for at in self.columns if at[0] in names]

    def _pick(self, pick, names=FILES):
        places = self._places(*names)
        return places[pick % len(places)]

    def _edit(self, at, **fields):
        self.columns[at] = self.columns[at]._replace(**fields)

    def _new_column(self, name):
        seed = len(self.seeds)
        self.seeds[f"s{seed}"] = seed
        self.columns[name, f"s{seed}"] = Delivery(seed, self.length, False)

    def _rotate(self, places):
        columns = [self.columns[at] for at in places]
        self.columns.update(zip(places, columns[-1:] + columns[:-1], strict=True))
