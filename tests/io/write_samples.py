"""Writes the files on which the readers are tested, each as its usual producer does."""

import bz2
import csv
import gzip
import shutil
import struct

import container_samples
import genotype_samples
import h5py
import numpy as np
import pair_samples
import pandas as pd
import scipy.io
import scipy.sparse
import table_samples
import text_samples
from samples import FOLDER, dumped, read, refused, spoilt

RANDOM = np.random.default_rng(5)
A = RANDOM.standard_normal((5, 3))
SQUARE = RANDOM.standard_normal((4, 4))
SYMMETRIC = SQUARE + SQUARE.T
COUNTS = RANDOM.integers(0, 3, (12, 9))
ROWS = ["gene 1", "Müller, J.", 'the "3rd"', "4", "NA"]
COLUMNS = ["a", "b b", "c;d"]


def npy_samples():
    wide = RANDOM.uniform(0, 100, (70, 35))  # Longer than a block of the reader, both ways.
    for code in "f8 f4 f2 i8 i4 i2 i1 u8 u4 u2 u1 b1".split():
        for ends, order in [("<", "C"), (">", "F")]:
            array = (wide if code[0] == "u" else wide - 50).astype(ends + code, order=order)
            read(f"{code}{order}.npy", dumped(np.save, array), array)
    for version in 1, 2, 3:
        read(f"v{version}.npy", dumped(np.lib.format.write_array, A, (version, 0)), A)
    plain = dumped(np.save, A)
    read("with:colon.npy.gz", gzip.compress(plain, mtime=0), A)
    refused("short.npy", plain[:-20], "cut short at row 5, column 1")
    refused("short.npy.gz", gzip.compress(plain, mtime=0)[:-6], "gzip data is cut short")
    refused("twice.npy", plain + plain, "more data follows")
    refused("nan.npy", dumped(np.save, spoilt(A, 3, 1, np.nan)), "row 4, column 2")
    refused("complex.npy", dumped(np.save, A + 1j), "c16")
    refused("objects.npy", dumped(np.save, A.astype(object)), "|O")
    refused("vector.npy", dumped(np.save, A[0]), "shape is (3)")
    read("vector.npy", dumped(np.save, A[0]), A[:1].T, purpose="pairwise")
    refused("no-rows.npy", dumped(np.save, A[:0]), "0 x 3")
    refused("dataset.npy", plain, "only an HDF5 file", dataset=":/Y")


def hdf5(datasets, attributes=None, libver=None, userblock_size=None, **options):
    def create(path):
        with h5py.File(path, "w", libver=libver, userblock_size=userblock_size) as file:
            for name, data in datasets.items():
                file.create_dataset(name, data=data, **options).attrs.update(attributes or {})
        if userblock_size:
            with open(path, "r+b") as file:
                file.write(b"MATLAB 7.3 MAT-file")
    return create


def hdf5_samples():
    several = hdf5({"group/A": A, "B": COUNTS, "cube": np.ones((2, 2, 2)), "z": A + 1j})
    read("several.h5", several, A, dataset=":/group/A")
    read("several.h5", several, COUNTS, dataset=":B")
    refused("several.h5", several, "choose one of /B, /group/A")
    refused("several.h5", several, "no such dataset", dataset=":/C/D")
    refused("several.h5", several, "shape is (2, 2, 2)", dataset=":/cube")
    refused("several.h5", several, "not real numbers", dataset=":/z")
    read("one.h5", hdf5({"Y": SQUARE, "x": A[0]}), SQUARE)
    read("one.h5", hdf5({"Y": SQUARE, "x": A[0]}), A[:1].T, dataset=":/x", purpose="pairwise")
    read("latest.h5", hdf5({"Y": A}, libver="latest"), A)
    read("chunked.h5", hdf5({"Y": A}, chunks=(2, 2), compression="gzip", shuffle=True), A)
    for kind in ">f4", "f2", "?":
        read(f"{np.dtype(kind).name}.h5", hdf5({"Y": A.astype(kind)}), A.astype(kind))
    matlab = {"MATLAB_class": np.bytes_("double")}
    read("matlab.mat", hdf5({"A": A.T, "n": [[3.0]]}, matlab, userblock_size=512), A)
    packing = {"scale_factor": [0.5], "add_offset": [1.0], "_FillValue": [-99]}
    read("packed.nc", hdf5({"Y": COUNTS}, packing), COUNTS / 2 + 1)
    refused("filled.nc", hdf5({"Y": spoilt(COUNTS, 1, 2, -99)}, packing), "row 2, column 3")
    whole = (FOLDER / "one.h5").read_bytes()
    refused("short.h5", whole[:-10], "truncated")
    refused("one.h5.gz", gzip.compress(whole), "gunzip")


def market_samples():
    skew = SQUARE - SQUARE.T
    for name, dense in [("general", A), ("symmetric", SYMMETRIC), ("skew", skew), ("int", COUNTS)]:
        sparse = np.where(abs(dense) > 0.5, dense, 0)
        text = dumped(scipy.io.mmwrite, scipy.sparse.coo_matrix(sparse), "a\nb", precision=17)
        read(f"{name}-sparse.mtx", text, sparse)
        read(f"{name}-dense.mtx.gz", gzip.compress(dumped(scipy.io.mmwrite, dense), mtime=0), dense)
    pattern = dumped(scipy.io.mmwrite, scipy.sparse.coo_matrix(COUNTS), field="pattern")
    read("pattern.txt", pattern.decode().encode("utf-16"), COUNTS != 0)
    banner = "%%MatrixMarket matrix coordinate real symmetric\n"
    refused("short.mtx", banner + "2 2 2\n1 1 0.5\n", "short.mtx:3: the file is cut short")
    refused("long.mtx", banner + "2 2 1\n1 1 0.5\n2 2 1\n", "long.mtx:4: there are more")
    refused("both.mtx", banner + "2 2 2\n2 1 0.5\n1 2 0.5\n", "row 1, column 2 already")
    refused("from-0.mtx", banner + "2 2 1\n0 0 0.5\n", "row 0 is outside 1 to 2")
    refused("huge.mtx", banner + "9999999 9999999 0\n", "TB of memory")
    refused("complex.mtx", dumped(scipy.io.mmwrite, A + 1j), '"complex"')


def image_samples():
    images = RANDOM.integers(0, 128, (4, 3, 2))
    for code, kind in [(8, "u1"), (9, "i1"), (11, ">i2"), (12, ">i4"), (13, ">f4"), (14, ">f8")]:
        idx = struct.pack(">4B3I", 0, 0, code, 3, 4, 3, 2) + images.astype(kind).tobytes()
        read(f"images-idx3-{code}", idx, images.reshape(4, 6))
    read("images-idx3.gz", gzip.compress(idx, mtime=0), images.reshape(4, 6))
    refused("short-idx3", idx[:-8], "row 4, column 6")
    refused("labels-idx1", struct.pack(">4BI2B", 0, 0, 8, 1, 2, 5, 7), "name its images")
    pixels = RANDOM.integers(0, 256, (2, 3072))
    batch = np.column_stack([[6, 0], pixels]).astype("u1").tobytes()
    read("data_batch_1.bin", batch, pixels, rows=[6, 0])
    refused("short.bin", batch[:-1], "3072 bytes into image 2")
    refused("class.bin", b"\x0a" + batch[1:], "image 1 has class 10")


def plain_table_samples():
    for name, delimiter in [("space", " "), ("comma", ","), ("tab", "\t"), ("padded", ", ")]:
        text = dumped(np.savetxt, A, delimiter=delimiter, header="a b c", footer="end")
        read(f"savetxt-{name}.txt", text, A)
    read("savetxt.txt.gz", gzip.compress(text, mtime=0), A)
    read("column.txt", dumped(np.savetxt, A[:, 0]), A[:, :1])
    read("counts.txt", dumped(np.savetxt, COUNTS, fmt="%d"), COUNTS)
    read("matlab.txt", "   1.5000000e+00\t  -2.0000000e-01\t\n   3.0000000e+00\t   0.0e+00\t\n",
         [[1.5, -0.2], [3, 0]], notes=1)
    read("spelling.txt", "+1.5 \u22122.5 1.0D+01\n.5 5. 1e-400\n", [[1.5, -2.5, 10], [0.5, 5, 0]])
    read("commas.txt", "1,5 -2,5\n0,25 3\n", [[1.5, -2.5], [0.25, 3]])
    read("quoted-commas.csv", '"1,5","-2,5"\n"0,25",3\n', [[1.5, -2.5], [0.25, 3]])
    read("no-line-end.csv", "1.5,2\n3,4.5", [[1.5, 2], [3, 4.5]])
    # Its first row and column count up, like the labels that pandas writes.
    distances = abs(np.subtract.outer(range(9), range(9)))
    read("distances.txt", dumped(np.savetxt, distances, fmt="%d"), distances)
    read("small.csv", "1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]], notes=2)
    read("title-words.txt", "Three words here\n1.5 2 3 4\n5.5 6 7 8\n",
         [[1.5, 2, 3, 4], [5.5, 6, 7, 8]], notes=1)


def pandas_samples():
    named = pd.DataFrame(A, ROWS, COLUMNS)
    for name, options in {
        "comma": {},
        "tab": {"sep": "\t", "index_label": "gene"},
        "space": {"sep": " ", "index_label": False},
        "semicolon": {"sep": ";", "decimal": ","},
        "quoted": {"quoting": csv.QUOTE_ALL},
        "bom": {"encoding": "utf-8-sig", "lineterminator": "\r\n"},
        "utf16": {"encoding": "utf-16", "sep": "\t", "lineterminator": "\r\n"},
        "utf16be": {"encoding": "utf-16-be", "lineterminator": "\r"},
        "cp1252": {"encoding": "cp1252"},
    }.items():
        read(f"pandas-{name}.csv", lambda path: named.to_csv(path, **options), A, ROWS, COLUMNS,
             notes=int(name == "cp1252"))
    read("no-header.csv", named.to_csv(header=False), A, ROWS)
    read("no-index.csv", named.to_csv(index=False), A, (), COLUMNS)
    read("two-labels.csv", named.reset_index().to_csv(), A, ROWS, COLUMNS, notes=1)
    years = [1990, 2000, 2020]
    read("years.csv", pd.DataFrame(A, ROWS, years).to_csv(index_label="id"), A, ROWS, years)
    times = [0.5, 1.5, 2.5, 4.0]
    read("times.csv", pd.DataFrame(SQUARE, times, times).to_csv(), SQUARE, times, times, notes=1)
    corner = pd.DataFrame(spoilt(SYMMETRIC, 0, 0, np.nan)).to_csv(header=False, index=False)
    refused("corner.csv", corner, ":1: column 1 is empty")
    read("total.csv", "x,1.5\nTotal,1.5\n", [[1.5], [1.5]], ["x", "Total"], notes=1)
    people = [1007, 1001, 1350, 1002]
    read("people.csv", pd.DataFrame(SYMMETRIC, people, people).to_csv(index=False), SYMMETRIC,
         (), people, notes=1)
    for name, values in [("real", A), ("square", SYMMETRIC), ("counts", COUNTS)]:
        frame = pd.DataFrame(values)
        rows, columns = frame.index, frame.columns
        read(f"{name}-default.csv", frame.to_csv(), values, rows, columns)
        read(f"{name}-header.csv", frame.to_csv(index=False), values, (), columns, notes=1)
        read(f"{name}-index.csv", frame.to_csv(header=False), values, rows, notes=1)
        printed = frame.to_string(float_format=repr) + "\n"
        read(f"{name}-printed.txt", printed, values, rows, columns)
    refused("nan.csv", pd.DataFrame(spoilt(A, 2, 1, np.nan)).to_csv(), ":4: column 3 is empty")
    refused("nan-column.csv", named.assign(e=np.nan).to_csv(), "the header on line 1 at column 5")
    hollow = pd.DataFrame(SQUARE + np.diag([np.nan] * 4))
    refused("hollow.tsv", hollow.to_csv(sep="\t", header=False, index=False),
            ":1: column 1 is empty")


def r_and_spreadsheet_samples():
    values, rows, columns = [[5, 7], [2, 0]], ["1", "2"], ["V1", "V2"]
    read("write.table.txt", '"V1" "V2"\n"1" 5 7\n"2" 2 0\n', values, rows, columns)
    read("write.table-bare.txt", "V1\tV2\n1\t5\t7\n2\t2\t0\n", values, rows, columns)
    read("write.table-rows.txt", '"1" 5 7\n"2" 2 0\n', values, rows)
    read("write.table-ids.txt", '"8" "3"\n"1" 5 7\n"2" 2 0\n', values, rows, [8, 3])
    read("write.csv", '"","V1","V2"\n"1",5,7\n"2",2,0\n', values, rows, columns)
    read("write.csv2", '"";"V1";"V2"\n"1";1,250;7\n"2";2;0\n', [[1.25, 7], [2, 0]], rows, columns)
    read("sheet.csv", "Run 7,,,\n,,,\n,,V1,V2\n,x,5,7\n,y,2,0\n,,,\n", values, "xy", columns,
         notes=3)
    read("hashes.csv", "# V1,V2\nx,5,7\n#y,2,0\n", values, ["x", "#y"], notes=1)
    gct = "#1.2\n2\t2\nName\tDescription\t11\t12\n1\t7\t5\t7\n2\tno name\t2\t0\n"
    read("gtex.gct", gct, values, rows, [11, 12])
    read("v3.gct", "#1.3\n2\t2\t0\t1\nid\tV1\tV2\nage\t30\t40\n1\t5\t7\n2\t2\t0\n",
         values, rows, columns)
    refused("short.gct", gct[:gct.rindex("2\tno")], "cut short after 1 rows")


def bad_table_samples():
    good = "0.5,1.5,2.5\n"
    for name, row, message in [
        ("ragged", "0.5,1.5\n", "this row ends at column 2"),
        ("long", "0.5,1.5,2.5,3.5\n", "this row ends at column 4"),
        ("na", "0.5,NA,2.5\n", 'column 2 is "NA"'),
        ("all-na", "NA,NA,NA\n", 'column 1 is "NA"'),
        ("inf", "0.5,1.5,-Inf\n", 'column 3 is "-Inf"'),
        ("overflow", "0.5,1e999,2.5\n", 'column 2 is "1e999"'),
        ("typo", "0.5x,1.5,2.5\n", 'column 1 is "0.5x"'),
        ("error", "#N/A,1.5,2.5\n", 'column 1 is "#N/A"'),
        ("grouped", '"1,000.5",1.5,2.5\n', 'column 1 is "1,000.5"'),
    ]:
        # A first row is the easiest to mistake for a header.
        for line in 1, 3:
            text = good * (line - 1) + row + good * (5 - line)
            refused(f"{name}-{line}.csv", text, f".csv:{line}: {message}")
    refused("gap.csv", good + ",,\n" + good, "gap.csv:2:")
    refused("thousands.tsv", "1,234\t5\n12\t7,000\n", "decimals or thousands")
    refused("thousands.csv", "1.234;5\n12;7.000\n", "decimals or thousands")
    refused("marks.tsv", "1.5\t5\n12\t7,5\n", "one decimal mark")
    refused("cut.txt", dumped(np.savetxt, A)[:-9], "cut short")
    refused("empty.csv", "", "empty")
    refused("words.txt", "no numbers\nat all\n", "no row of numbers")
    refused("archive.npz", dumped(np.savez, A), "zip archive")
    refused("old.mat", dumped(scipy.io.savemat, {"A": A}), "-v7.3")
    refused("classic.nc", b"CDF\x01" + bytes(28), "netCDF-3 file; convert it with nccopy")
    refused("table.csv.bz2", bz2.compress(good.encode()), "bunzip2")


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir(parents=True)
npy_samples()
hdf5_samples()
market_samples()
image_samples()
plain_table_samples()
pandas_samples()
r_and_spreadsheet_samples()
bad_table_samples()
genotype_samples.write_all()
table_samples.write_all()
text_samples.write_all()
pair_samples.write_all()
container_samples.write_all()
