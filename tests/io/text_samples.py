"""Text tables whose header and labels are in doubt, and what the user may say of them."""

from functools import partial

import numpy as np
import samples
from samples import dumped, spoilt, text_of

read = partial(samples.read, purpose="samples")
refused = partial(samples.refused, purpose="samples")

RANDOM = np.random.default_rng(11)
VALUES = RANDOM.normal(5, 1, (10, 8)).round(3)
COUNTS = RANDOM.poisson(3, (10, 8))
ROWS = [f"s{i}" for i in range(10)]
COLUMNS = list("abcdefgh")
NUMBERS = [536, 398, 921, 104, 777, 250, 613, 489, 865, 132]


def table(header, labels, values, delimiter=","):
    """Each of `labels` is a leading column."""
    rows = [[*lead, *row] for *lead, row in zip(*labels, values)]
    return text_of([header, *rows] if header else rows, delimiter)


def header_samples():
    for name, axis in {"falling": (4000 - 7.7 * np.arange(8)).round(1),
                       "uneven": [0, 1, 2, 4, 8, 24, 48, 72]}.items():
        read(f"axis-{name}.csv", table(["Tube", *axis], [ROWS], VALUES), VALUES, ROWS, axis,
             notes=1)
        read(f"axis-{name}-bare.csv", table([*axis], [], VALUES), VALUES, (), axis, notes=1)
    years = [2019, 2020, 2021]
    text = table(["Region", *years], [ROWS], COUNTS[:, :3])
    read("few-years.csv", text, COUNTS[:, :3], ROWS, years, notes=1)
    read("few-years-no.csv", text, [years, *COUNTS[:, :3]], ["Region", *ROWS],
         options=["header=no"])
    rising = VALUES.cumsum(axis=1).round(3)
    read("curves.csv", table([], [ROWS], rising), rising, ROWS)
    text = table(["Gene", *NUMBERS[:8]], [ROWS], COUNTS)
    read("unordered-names.csv", text, [NUMBERS[:8], *COUNTS], ["Gene", *ROWS], notes=1)
    read("unordered-names-yes.csv", text, COUNTS, ROWS, NUMBERS[:8], options=["header=yes"])
    far = [value + 0.5 for value in NUMBERS[:8]]
    read("far-row.csv", table(far, [], VALUES), [far, *VALUES], notes=1)

    for name, first in {"percent": "% fat", "hash": "# visits"}.items():
        names = [first, *COLUMNS[1:]]
        read(f"{name}-header.csv", "# a remark\n" + table(names, [], VALUES), VALUES, (), names)
    few = VALUES[:, :3]
    read("prose.csv", "# made by hand, in March, twice\n" + table([], [], few), few)
    read("prose.txt", "# two words\n" + table([], [], few, " "), few)
    read("prose-above.csv", "#x,y,z\n" + table("abc", [], few), few, (), "abc")
    read("savetxt-named.txt", dumped(np.savetxt, few, header="a b c"), few, (), "abc",
         options=["header=1"])

    plain = table(["id", *COLUMNS], [ROWS], VALUES)
    for name, second in {"units": ["unit", *["kg"] * 8], "groups": ["Class", *[0, 1] * 4]}.items():
        read(f"second-{name}.csv", plain.replace("\n", "\n" + text_of([second], ","), 1), VALUES,
             ROWS, COLUMNS, notes=1)
    above = text_of([["group", *"xxxxyyyy"]], ",") + plain
    read("groups-above.csv", above, VALUES, ROWS, COLUMNS, notes=1)
    read("groups-chosen.csv", above, VALUES, ROWS, "xxxxyyyy", notes=1, options=["header=1"])
    read("after-numbers.csv", "run,7\n1,2,3\n" + plain, VALUES, ROWS, COLUMNS,
         options=["header=3"])
    refused("header-absent.csv", plain, "line 40, which is blank or absent", options=["header=40"])
    refused("header-short.csv", "a,b\n" + plain, ":1: this header ends at column 2",
            options=["header=1"])


def label_samples():
    def led_by(name, labels, values=COUNTS):
        return table([name, *COLUMNS], [labels], values)

    read("entrez.csv", led_by("ENTREZID", NUMBERS), COUNTS, NUMBERS, COLUMNS, notes=1)
    both = np.column_stack([NUMBERS, COUNTS])
    read("size.csv", led_by("size", NUMBERS), both, (), ["size", *COLUMNS], notes=1)
    read("size-label.csv", led_by("size", NUMBERS), COUNTS, NUMBERS, COLUMNS,
         options=["label-columns=1"])
    read("id-value.csv", led_by("id", NUMBERS), both, (), ["id", *COLUMNS],
         options=["label-columns=0"])
    repeated = np.repeat(NUMBERS[:5], 2)
    read("visits.csv", led_by("person", repeated), np.column_stack([repeated, COUNTS]), (),
         ["person", *COLUMNS], notes=1)
    read("lipid.csv", led_by("lipid", VALUES[:, 0]), np.column_stack([VALUES[:, 0], COUNTS]), (),
         ["lipid", *COLUMNS])
    times = 0.25 * np.arange(1, 11)
    read("time.csv", led_by("t", times, VALUES), VALUES, times, COLUMNS, notes=1)
    padded = [f"{number:04}" for number in NUMBERS]
    read("padded.csv", led_by("plot", padded), COUNTS, padded, COLUMNS, notes=1)
    refused("no-values.csv", led_by("x", ROWS), "leaves none of its 9", options=["label-columns=9"])

    places = [[1] * 10, NUMBERS, ROWS]
    read("bed.tsv", table(["#chrom", "start", "gene", *COLUMNS], places, VALUES, "\t"), VALUES,
         ROWS, COLUMNS, notes=1,
         facts=f"dense #chrom={','.join('1' * 10)} start={','.join(map(str, NUMBERS))}")
    star = ["N_unmapped", *ROWS[1:9], "__no_feature"]
    read("tallies.csv", led_by("gene", star), COUNTS[1:9], ROWS[1:9], COLUMNS, notes=1)
    read("tally-column.csv", table([*COLUMNS[:7], "X__ambiguous"], [], COUNTS), COUNTS[:, :7], (),
         COLUMNS[:7], notes=1)


def choice_samples():
    names = ["id", "LFQ a", "LFQ b", "2", "x-1", "y", "z,1", "w", "bad"]
    text = table([f'"{name}"' for name in names], [ROWS], VALUES).replace(str(VALUES[2, 7]), "1x")
    for name, options, places in [
        ("pattern", ["columns=LFQ*"], [0, 1]),
        ("name-first", ["columns=2", "columns=x-1"], [2, 3]),
        ("range", ["columns=5-7"], [3, 4, 5]),
        ("named-range", ["columns=x-1-y"], [3, 4]),
        ("open-range", ["columns=6-", "drop-columns=bad", "drop-columns=z,1"], [4, 6]),
    ]:
        read(f"chosen-{name}.csv", text, VALUES[:, places], ROWS, [names[i + 1] for i in places],
             options=options)
    refused("chosen-not.csv", text, "--drop-columns or --label-columns sets a column aside")
    refused("chosen-typo.csv", text, '"LQF*", which matches none', options=["columns=LQF*"])
    refused("chosen-label.csv", text, "no column of numbers is left", options=["columns=id"])
    other = [f"t{i}" for i in range(10)]
    read("other-label.csv", table(["id", "tube", *COLUMNS], [ROWS, other], VALUES), VALUES, other,
         COLUMNS, notes=1, options=["drop-columns=id"])
    read("chosen.npy", dumped(np.save, VALUES), VALUES[:, 1:3], options=["columns=2-3"])
    read("fixed.npy", dumped(np.save, VALUES), VALUES, notes=1, options=["header=yes"])


def number_samples():
    coded, holed = spoilt(VALUES, 3, 2, -999), spoilt(VALUES, 3, 2, np.nan)
    text = table(COLUMNS, [], coded)
    read("code.csv", text, coded, (), COLUMNS, notes=1)
    read("code-named.csv", text, holed, (), COLUMNS, options=["missing-code=-999"])
    read("code-word.csv", text.replace("-999.0", "ND"), holed, (), COLUMNS,
         options=["missing-code=ND"])
    read("code.npy", dumped(np.save, spoilt(COUNTS, 3, 2, -99.9).astype("f4")),
         spoilt(COUNTS * 1.0, 3, 2, np.nan), options=["missing-code=-99"])
    read("nine.csv", table(COLUMNS, [], spoilt(COUNTS, 3, 2, 9)), spoilt(COUNTS, 3, 2, 9), (),
         COLUMNS)
    for name, space in {"blank": " ", "no-break": "\u00a0", "narrow": "\u202f"}.items():
        text = "x;y\n1 500,68;-12 000\n2,5;1 234 567,125\n".replace(" ", space)
        read(f"spaced-{name}.csv", text, [[1500.68, -12000], [2.5, 1234567.125]], (), "xy")
    read("spaced-not.txt", "120,5 200,3 310,7\n130,5 210,3 320,7\n",
         [[120.5, 200.3, 310.7], [130.5, 210.3, 320.7]])
    refused("spaced-badly.csv", "x;y\n" + "1,5;2\n" * 4 + "15 00,68;2\n", "thousands with spaces")


def series_samples():
    head = '!Series_title\t"A, B"\n\n!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\n'
    rows, end = '7\t1.5\tnull\n"8_at"\t\t2.5\n', "!series_matrix_table_end\n"
    read("series.txt", head + rows + end, [[1.5, np.nan], [np.nan, 2.5]], [7, "8_at"],
         ["GSM1", "GSM2"])
    refused("series-short.txt", head + rows, "cut short")
    refused("series-empty.txt", head + end, "supplementary files")


def write_all():
    header_samples()
    label_samples()
    choice_samples()
    number_samples()
    series_samples()
