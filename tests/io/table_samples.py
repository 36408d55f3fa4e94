"""Tables of samples: cells by genes, and text with gaps and with columns of words."""

import gzip
from functools import partial

import h5py
import numpy as np
import pandas as pd
import samples
import scipy.io
import scipy.sparse
from samples import dumped, from_windows, spoilt, text_of

read = partial(samples.read, purpose="samples")
refused = partial(samples.refused, purpose="samples")

RANDOM = np.random.default_rng(7)
COUNTS = RANDOM.poisson(0.8, (5, 4))
CELLS = [f"AC{i}-1" for i in range(5)]
GENES = ["CD4", "TBCE", "TBCE", "CD3"]
UNIQUE_GENES = ["CD4", "TBCE", "TBCE-1", "CD3"]
TYPES = ["Antibody Capture"] + ["Gene Expression"] * 3


def market(values):
    return dumped(scipy.io.mmwrite, scipy.sparse.coo_matrix(values))


def market_samples():
    read("sparse.mtx", market(COUNTS), COUNTS, facts="sparse")
    banner = "%%MatrixMarket matrix coordinate real general\n"
    unordered = banner + "2 3 4\n2  3\t1.5\n1 2 nan\n2 1 -2\n1 1 0\n"
    values = [[0, np.nan, 0], [-2, 0, 1.5]]
    read("unordered.mtx", unordered, values, facts="sparse")
    read("unordered-cr.mtx", unordered.replace("\n", "\r"), values, facts="sparse")
    refused("infinite.mtx", unordered.replace("nan", "inf"), 'infinite.mtx:4: column 3 is "inf"')
    refused("too-long.mtx", banner + "3000000000 2 1\n1 1 1\n", "at most 2147483646 rows")


def ten_x_samples():
    features = [[f"ENSG{i}", GENES[i], TYPES[i]] for i in range(4)]
    barcodes = text_of([cell] for cell in CELLS)
    packed = partial(gzip.compress, mtime=0)
    read("v3/matrix.mtx.gz", packed(market(COUNTS.T)), COUNTS[:, 1:], CELLS, UNIQUE_GENES[1:],
         notes=1, facts="sparse", location="v3",
         beside={"v3/barcodes.tsv.gz": packed(barcodes.encode()),
                 "v3/features.tsv.gz": packed(text_of(features).encode())})
    lists = {"barcodes.tsv": from_windows(barcodes), "genes.tsv": text_of(f[:2] for f in features)}
    read("GSM1_matrix.mtx", market(COUNTS.T), COUNTS, CELLS, UNIQUE_GENES, facts="sparse",
         beside={f"GSM1_{name}": content for name, content in lists.items()})
    refused("turned/matrix.mtx", market(COUNTS), "5 rows of genes and 4 columns of cells",
            beside={f"turned/{name}": content for name, content in lists.items()})
    refused("lone/matrix.mtx", market(COUNTS.T), "features.tsv beside it", location="lone",
            beside={"lone/barcodes.tsv": barcodes})
    refused("other/notes.txt", "1 2\n", "without the matrix.mtx", location="other")

    def beside(prefix, suffix=""):
        return {prefix + name.replace(".", suffix + "."): text for name, text in lists.items()}

    labelled = {"values": COUNTS, "rows": CELLS, "columns": UNIQUE_GENES, "facts": "sparse"}
    for name, content, companions in [
        ("solo/UniqueAndMult-EM.mtx", COUNTS.T, beside("solo/")),
        ("GSM2_matrix_day1.mtx", COUNTS.T, beside("GSM2_", "_day1")),
        ("GSM3_raw_counts.mtx", COUNTS.T, beside("GSM3_")),
        ("by-cells/counts.mtx", COUNTS, beside("by-cells/")),
    ]:
        read(name, market(content), **labelled, notes=1, beside=companions)
    read("only/counts.mtx", market(COUNTS.T), **labelled, notes=1, beside=beside("only/"),
         location="only")
    read("unfit/some.mtx", market(COUNTS[:3]), COUNTS[:3], notes=1, facts="sparse",
         beside=beside("unfit/"))
    peaks = "# id=run\n" + text_of(["chr1", 10 * i, 10 * i + 5] for i in range(4))
    read("atac/matrix.mtx", market(COUNTS.T), COUNTS, CELLS,
         [f"chr1:{10 * i}-{10 * i + 5}" for i in range(4)], facts="sparse", location="atac",
         beside={"atac/barcodes.tsv": barcodes, "atac/peaks.bed": peaks})
    read("repeats/matrix.mtx", market(COUNTS.T), COUNTS, CELLS, ["A", "A-2", "A-1", "A-3"],
         facts="sparse",
         beside={"repeats/barcodes.tsv": barcodes, "repeats/genes.tsv": "A\nA\nA-1\nA\n"})


def hdf5(datasets, attributes=None, **options):
    def create(path):
        with h5py.File(path, "w") as file:
            for name, data in datasets.items():
                file.create_dataset(name, data=data, **options)
            for name, values in (attributes or {}).items():
                file[name].attrs.update(values)
    return create


def parts(group, matrix, names=("data", "indices", "indptr")):
    arrays = matrix.data, matrix.indices, matrix.indptr
    return {f"{group}/{name}": array for name, array in zip(names, arrays)}


def single_cell_samples():
    """HDF5 1.10 itself reads out of bounds after damage to strings that are compressed or vary in
    length. The two samples with those are named with a path, and so are not mutated."""
    by_rows, by_columns = scipy.sparse.csr_matrix(COUNTS), scipy.sparse.csc_matrix(COUNTS)
    fixed = np.bytes_
    labelled = {"values": COUNTS, "rows": CELLS, "columns": UNIQUE_GENES}

    def ten_x(group, lists):
        return {**parts(group, by_rows), f"{group}/shape": [4, 5],
                f"{group}/barcodes": fixed(CELLS),
                **{f"{group}/{name}": fixed(texts) for name, texts in lists.items()}}

    v3 = ten_x("matrix", {"features/name": GENES, "features/feature_type": TYPES})
    genes = {"values": COUNTS[:, 1:], "rows": CELLS, "columns": UNIQUE_GENES[1:], "notes": 1}
    read("10x-v3.h5", hdf5(v3), **genes, facts="sparse")
    read("10x-gzip.h5", hdf5(v3, compression="gzip"), **genes, facts="sparse", dataset=":/matrix")
    read("10x-v2.h5", hdf5(ten_x("hg19", {"gene_names": GENES})), **labelled, facts="sparse")
    for name, change, message in [
        ("barcodes", {"matrix/barcodes": fixed(CELLS[1:])}, "has 4 labels"),
        ("index", {"matrix/indices": by_rows.indices + 1}, "the index 4 is outside 0 to 3"),
        ("starts", {"matrix/indptr": by_rows.indptr[::-1]}, "must rise from 0"),
        ("shape", {"matrix/shape": [4, 6]}, "do not fit its shape"),
    ]:
        refused(f"10x-{name}.h5", hdf5({**v3, **change}), message)

    read("strings.h5ad", hdf5({"obs/cell": CELLS, "var/_index": UNIQUE_GENES, "X": COUNTS},
                              {"obs": {"_index": "cell"}}), **labelled, dataset=":/X")
    frames = {"obs/cell/codes": [4, 3, 2, 1, 0], "obs/cell/categories": fixed(CELLS[::-1]),
              "var/_index/values": fixed(UNIQUE_GENES), "obsm/X_pca": np.eye(5, 2)}
    indices = {"obs": {"_index": fixed("cell")}, "var": {"_index": fixed("_index")}}
    for order, matrix in ("csr", by_rows), ("csc", by_columns):
        encoding = {"X": {"encoding-type": fixed(f"{order}_matrix"), "shape": [5, 4]}}
        content = hdf5({**frames, **parts("X", matrix)}, {**indices, **encoding})
        read(f"{order}.h5ad", content, **labelled, facts="sparse")
    samples.read("csc.h5ad", content, **labelled)
    read("csc.h5ad", content, np.eye(5, 2), CELLS, dataset=":obsm/X_pca")
    read("dense.h5ad", hdf5({**frames, "X": COUNTS.astype("f4")}, indices), **labelled)
    filtered = {**frames, "X": COUNTS, "obs/cell/codes": [6, 5, 4, 3, 2],
                "obs/cell/categories": fixed(["gone", "lost", *CELLS[::-1]])}
    read("filtered.h5ad", hdf5(filtered, indices), **labelled)
    filtered["obs/__categories/cell"] = filtered.pop("obs/cell/categories")
    filtered["obs/cell"] = filtered.pop("obs/cell/codes")
    read("filtered-0.7.h5ad", hdf5(filtered, indices), **labelled)
    biom = hdf5({**parts("sample/matrix", by_rows), "sample/ids": fixed(CELLS),
                 **parts("observation/matrix", by_columns), "observation/ids": fixed(UNIQUE_GENES)})
    for dataset in "", ":/sample/matrix", ":/observation/matrix":
        read("table.biom", biom, **labelled, facts="sparse", dataset=dataset)
    refused("json.biom", '{"id": null, "data": [[0, 0, 1.0]]}', "BIOM 1 table, in JSON; convert")
    refused("unstated.h5", hdf5(parts("A", by_rows)), "by rows or by columns")
    refused("no-x.h5ad", hdf5(frames, indices), "the file has no /X; choose one of /obsm/X_pca")
    records = {name: np.array([(1.5, label) for label in labels], [("n", "f4"), ("index", "S8")])
               for name, labels in [("obs", CELLS), ("var", UNIQUE_GENES)]}
    old = {"X": {"h5sparse_format": fixed("csr"), "h5sparse_shape": [5, 4]}}
    read("old.h5ad", hdf5({**records, **parts("X", by_rows)}, old), **labelled, facts="sparse")
    read("cells.loom", hdf5({"matrix": COUNTS.T, "col_attrs/CellID": fixed(CELLS),
                             "row_attrs/Gene": fixed(GENES)}), **labelled)
    read("sparse.mat", hdf5(parts("A", by_columns, ("data", "ir", "jc")),
                            {"A": {"MATLAB_sparse": 5}}), COUNTS, facts="sparse")

    repetitive = np.tile(COUNTS, (12, 20)) * (np.arange(60) > 20)[:, None]
    samples.read("lzf.h5", hdf5({"Y": repetitive}, compression="lzf"), repetitive)
    samples.refused("zstd.h5", hdf5({"Y": COUNTS}, compression=32015, allow_unknown_filter=True),
                    "(32015), which this HDF5 lacks")
    samples.refused("contacts.cool", hdf5({"pixels/count": [1, 2]}), "a Cooler file")


def netcdf_samples():
    holed = spoilt(COUNTS.astype(float), 1, 2, np.nan)
    for kind, fill in [("f4", 9.9692099683868690e36), ("f8", 9.9692099683868690e36),
                       ("i2", -32767), ("u2", 65535), ("i4", -2147483647), ("i8", 2 - 2**63)]:
        stored = spoilt(COUNTS.astype(kind), 1, 2, fill)
        read(f"unwritten-{kind}.nc", hdf5({"Y": stored}, fillvalue=fill), holed)
    stored = spoilt(COUNTS, 1, 2, 65535)
    read("saturated.h5", hdf5({"Y": stored}), stored)
    read("codes.nc", hdf5({"Y": stored}, {"Y": {"missing_value": [-1, 65535]}}), holed)


def gap_samples():
    values = RANDOM.standard_normal((6, 4)).round(4)
    rows, columns = [f"s{i}" for i in range(6)], list("abcd")
    everything = slice(None)
    for name, place in {"inside": (2, 1), "corner": (0, 0), "last": (slice(5), 3),
                        "first-column": (everything, 0), "last-column": (everything, 3),
                        "first-row": (0, everything), "last-row": (5, everything)}.items():
        frame = pd.DataFrame(spoilt(values, *place, np.nan), rows, columns)
        read(f"gap-{name}.csv", frame.to_csv(), frame, rows, columns)
        read(f"gap-{name}.txt", frame.to_csv(sep=" ", na_rep="NA", index_label=False), frame, rows,
             columns)
        if "row" not in name:
            read(f"gap-{name}-bare.csv", frame.to_csv(index=False, sep=";", decimal=","), frame, (),
                 columns)
    read("gap.npy", dumped(np.save, frame), frame)
    read("markers.csv", "a,b,c\n1.5,#N/A,.\n?,2.5,NaN\n,,\n1,2,3\n",
         [[1.5, np.nan, np.nan], [np.nan, 2.5, np.nan], [1, 2, 3]], (), "abc", notes=1)
    good = "0.5,1.5,2.5\n" * 2
    refused("gap-ragged.csv", good + "0.5,1.5\n" + good, ":3: this row ends at column 2")
    refused("gap-typo.csv", good + "0.5,1.5x,2.5\n" + good, ':3: column 2 is "1.5x"')
    refused("gap-inf.csv", good + "0.5,Inf,2.5\n" + good, ':3: column 2 is "Inf"')


def word_samples():
    values = RANDOM.standard_normal((4, 3)).round(4)
    frame = pd.DataFrame(values, columns=list("abc"))
    kinds, names = ["x", "x", "y", "y"], ["n1", "n2", "n3", "n4"]
    read("species.csv", frame.assign(kind=kinds).to_csv(index=False), values, kinds, "abc", notes=1)
    mixed = frame.assign(kind=kinds, name=names)[["a", "kind", "b", "c", "name"]]
    read("mixed.csv", mixed.to_csv(), values, names, "abc", notes=1,
         facts="dense =0,1,2,3 kind=x,x,y,y")
    people = frame.assign(FID=[1, 1, 2, 2], IID=[11, 12, 13, 14])[["FID", "IID", *"abc"]]
    read("people.tsv", people.to_csv(index=False, sep="\t"), values, people.IID, "abc", notes=1,
         facts="dense families=1,1,2,2 FID=1,1,2,2")
    named = frame.set_axis(names)
    read("labels-last.csv", frame.assign(**{"": names}).to_csv(index=False), values, names, "abc",
         notes=1)
    read("units.csv", named.to_csv().replace("\n", "\n,-,-,-\n", 1), values, names, "abc", notes=1)
    read("unnamed-row.csv", named.to_csv().replace("n1", ""), values, ["", *names[1:]], "abc")
    for label, row in ("Total", named.sum()), ("Mean", named.mean().round(4)):
        read(f"closing-{label}.csv", named.to_csv() + text_of([[label, *row]], ","), values, names,
             "abc", notes=1)
    read("all.csv", named.to_csv().replace("n4", "ALL"), values, [*names[:3], "ALL"], "abc",
         notes=1)
    read("empty-word.csv", "id,x,y,a/b\np,1,2,low\nq,2,1,\nr,7,5,high\n", [[1, 2], [2, 1], [7, 5]],
         "pqr", "xy", notes=1, facts="dense a/b=low,,high")
    read("short-first-row.csv", "id,x,y\np,1.5,\nq,2,1\nr,7,5\n", [[1.5, np.nan], [2, 1], [7, 5]],
         "pqr", "xy")
    refused("percent.csv", "id,x,y\np,1.5,2%\nq,2,1.5%\nr,7,5%\n", ':2: column 3 is "2%"')
    days = [20240201, 20240202, 20240205, 20240206]
    read("days.csv", frame.set_axis(days).to_csv(index_label="Date"), values, days, "abc")
    dates = [f"0{day}.02.2024" for day in range(1, 5)]
    read("dates.csv", frame.set_axis(dates).to_csv(sep=";", decimal=",", index_label="Datum"),
         values, dates, "abc")
    broken = ["two\nlines", 'a "b"\n\nc', "plain", "d,\ne"]
    columns = ["mass\n(kg)", "b", "speed\n(m/s)"]
    text = pd.DataFrame(values, broken, columns).to_csv()
    samples.read("line-breaks.csv", from_windows(text), values, broken, columns)
    samples.read("stray-quote.csv", '"a,1.5,2\nb,3,4.5\nc "d",5,6.5\n',
                 [[1.5, 2], [3, 4.5], [5, 6.5]], ['"a', "b", 'c "d"'])


def write_all():
    market_samples()
    ten_x_samples()
    single_cell_samples()
    netcdf_samples()
    gap_samples()
    word_samples()
