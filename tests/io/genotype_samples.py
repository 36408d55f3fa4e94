"""One table of genotypes in each format, written from its specification."""

import gzip
import struct
import zlib
from functools import partial

import numpy as np
import samples
from samples import from_windows, text_of

read = partial(samples.read, purpose="samples")
refused = partial(samples.refused, purpose="samples")

RANDOM = np.random.default_rng(6)
COPIES = RANDOM.choice([0, 1, 2, np.nan], (6, 36), p=[0.4, 0.3, 0.2, 0.1])
PEOPLE = [f"p{i}" for i in range(6)]
FAMILIES = ["7", "7", "8", "9", "9", "9"]
MARKERS = [f"rs{i}" for i in range(36)]
CHROMOSOMES = ["1"] * 15 + ["23", "chrY"] + ["22"] * 17 + ["25", "MT"]
KEPT = [i for i in range(36) if i not in (15, 16, 35)]
FAM = [[family, person, 0, 0, 1, -9] for family, person in zip(FAMILIES, PEOPLE)]
BIM = [[CHROMOSOMES[i], MARKERS[i], 0, 100 + i, "A", "GT"] for i in range(36)]


def expected(kept=KEPT, families=True, notes=1, other="GT"):
    facts = "packed" + (" families=" + ",".join(FAMILIES) if families else "")
    return {"values": COPIES[:, kept], "rows": PEOPLE, "columns": [MARKERS[i] for i in kept],
            "notes": notes, "facts": f"{facts} alleles=A/{other}"}


def bed(copies, padding=0):
    codes = np.full((copies.shape[1], 8), padding)
    codes[:, :6] = np.select([copies.T == 2, copies.T == 1, copies.T == 0], [0, 2, 3], 1)
    return b"\x6c\x1b\x01" + (codes.reshape(-1, 4) @ [1, 4, 16, 64]).astype("u1").tobytes()


def lists(stem, fam=FAM, bim=BIM, saved=str):
    return {f"{stem}.fam": saved(text_of(fam, " ")), f"{stem}.bim": saved(text_of(bim))}


def plink_samples():
    whole = bed(COPIES)
    for location in "set.bed", "set", "set.fam":
        read("set.bed", whole, **expected(), beside=lists("set"), location=location)
    samples.read("set.bed", whole, **expected(range(36), notes=0), beside=lists("set"),
                 purpose="all-chromosomes")
    read("windows.bed", whole, **expected(), beside=lists("windows", saved=from_windows))
    read("padded.bed.gz", gzip.compress(bed(COPIES, 1), mtime=0), **expected(),
         beside=lists("padded"))
    cattle = [["29" if row[0] == "22" else row[0], *row[1:]] for row in BIM]
    read("cattle.bed", whole, **expected(sorted([*KEPT, 15]), notes=2),
         beside=lists("cattle", bim=cattle))
    excluded = [[*row[:3], -row[3] if row[1] == "rs0" else "1e+05", *row[4:]] for row in BIM]
    read("negative.bed", whole, **expected(KEPT[1:], notes=2),
         beside=lists("negative", bim=excluded))
    for stem, content, changes, message in [
        ("cut", whole[:-5], {}, "the .bed file is cut short at marker 34"),
        ("fam-4", whole, {"fam": FAM[:4]}, "wrong length, as that size fits 5 to 8 people"),
        ("fam-5", whole, {"fam": FAM[:5]}, "more people than the 5"),
        ("fam-7", whole, {"fam": FAM + FAM[:1]}, "only padding for the last of the 7"),
        ("fam-12", whole, {"fam": FAM + FAM}, "the .fam file has the wrong length"),
        ("fam-cut", whole, {"fam": FAM[:5] + [["9", "p"]]}, "fam-cut.fam:6: this line has 2"),
        ("bim-35", whole, {"bim": BIM[:35]}, "wrong length, as that size fits 36 markers"),
        ("only-x", whole, {"bim": [["X", *row[1:]] for row in BIM]}, "--all-chromosomes"),
        ("old", b"\x6c\x1b\x00" + whole[3:], {}, "person by person"),
        ("intervals", "chr1\t5\t9\n", {}, "genomic intervals"),
    ]:
        refused(f"{stem}.bed", content, message, beside=lists(stem, **changes))
    refused("alone.bed", whole, "alone.fam beside it")
    refused("new.pgen", b"\x6c\x1b\x10" + whole[3:], "plink2 --pfile")
    refused("text.ped", "7 p0 0 0 1 -9 A A\n", "plink --file")
    samples.refused("set.bed", whole, "`structpca pca`", beside=lists("set"), purpose="pairwise")


def plink_text_samples():
    cells = [["NA" if np.isnan(v) else int(v) for v in row] for row in COPIES]
    raw = text_of([["FID IID PAT MAT SEX PHENOTYPE", *(f"{name}_A" for name in MARKERS)],
                   *(person + row for person, row in zip(FAM, cells))], " ")
    read("counts.raw", raw, **expected(range(36), other="0"))
    refused("cut.raw", raw[:-9], "cut.raw:7: this line has")
    refused("dosage.raw", raw.replace(" NA", " 0.5"), '"0.5", and a genotype is')
    both = text_of([["FID IID PAT MAT SEX PHENOTYPE", *(f"{m}_A {m}_HET" for m in MARKERS)],
                    *(person + [f"{v} {v if v == 'NA' else v % 2}" for v in row]
                      for person, row in zip(FAM, cells))], " ")
    read("dominance.raw", both, **expected(range(36), other="0"))

    def traw(families, people):
        header = ["CHR\tSNP\t(C)M\tPOS\tCOUNTED\tALT", *map("{}_{}".format, families, people)]
        return text_of([header, *(m + list(c) for m, c in zip(BIM, zip(*cells)))])

    def named(families, people, notes=1):
        return {**expected(notes=notes), "rows": people,
                "facts": f"packed families={','.join(families)} alleles=A/GT"}

    read("counts.traw", traw(FAMILIES, PEOPLE), **expected())
    doubled, joined = [f"a_{name}" for name in PEOPLE], [f"f_{name}" for name in FAMILIES]
    read("doubled.traw", traw(doubled, doubled), **named(doubled, doubled))
    read("listed.traw", traw(joined, PEOPLE), **named(joined, PEOPLE), beside={
        "listed.fam": text_of([[family, *row[1:]] for family, row in zip(joined, FAM)])})
    read("unlisted.traw", traw(FAMILIES, doubled), **named(FAMILIES, doubled, notes=2))


def eigenstrat_samples():
    ind = [[person, "U", f"pop{family}"] for person, family in zip(PEOPLE, FAMILIES)]
    snp = [[name, {"MT": 90, "chrY": 24}.get(chromosome, chromosome), 0.0, *rest]
           for chromosome, name, _, *rest in BIM]

    def beside(stem, ind=ind, snp=snp):
        return {f"{stem}.ind": text_of(ind, "   "), f"{stem}.snp": text_of(snp, "  ")}

    def packed(sums="0 0"):
        codes = np.full((36, 4 * 48), 3)
        codes[:, :6] = np.nan_to_num(COPIES.T, nan=3)
        return (f"GENO {6:7} {36:7} {sums}".encode().ljust(48, b"\0")
                + (codes.reshape(-1, 4) @ [64, 16, 4, 1]).astype("u1").tobytes())

    text = text_of(np.nan_to_num(COPIES.T, nan=9).astype(int), "")
    right = expected(families=False)
    right["facts"] += " population=" + ",".join(row[2] for row in ind)
    read("text.geno", text, **right, beside=beside("text"))
    read("long.eigenstratgeno.gz", gzip.compress(from_windows(text), mtime=0), **right,
         beside=beside("long"))
    read("bare.geno", text, COPIES, notes=1, facts="packed")
    read("packed.geno", packed(), **right, beside=beside("packed"))
    # These checksums are the ones that EIGENSOFT 8's convertf writes for the two lists.
    read("summed.geno", packed("d1cf7d81 473ac760"), **right, beside=beside("summed"))
    read("renamed.geno", packed("1 0"), **{**right, "notes": 2}, beside=beside("renamed"))
    for stem, content, changes, message in [
        ("cut-text", text[:-3], {}, "cut-text.geno:36: this line has 4 genotypes"),
        ("short-text", text[:-7], {}, "it has 6 people and 35 markers"),
        ("digit", text[:-2] + "3\n", {}, 'genotype 6 is "3"'),
        ("cut-packed", packed()[:-1], {}, "cut short at marker 36"),
        ("long-packed", packed() + bytes(48), {}, "goes on after the 36 markers"),
        ("ind-5", packed(), {"ind": ind[:5]}, "its .ind file lists 5"),
        ("snp-cut", packed(), {"snp": snp[:35] + [["rs35", 1]]}, "snp-cut.snp:36: this line has 2"),
        ("turned", b"T" + packed(), {}, "convertf"),
    ]:
        refused(f"{stem}.geno", content, message, beside=beside(stem, **changes))
    refused("lone.geno", packed(), "lone.ind beside it")


def bgzf(data, closed=True):
    def block(part):
        packer = zlib.compressobj(wbits=-15)
        packed = packer.compress(part) + packer.flush()
        return (b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
                + struct.pack("<H", len(packed) + 25) + packed
                + struct.pack("<II", zlib.crc32(part), len(part)))
    return block(data) + (block(b"") if closed else b"")


CONTIGS = list(dict.fromkeys(CHROMOSOMES))
VCF_HEADER = "".join([
    "##fileformat=VCFv4.2\n", *(f"##contig=<ID={name}>\n" for name in CONTIGS),
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n',
    '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Depth">\n',
    "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *PEOPLE]), "\n"])


def vcf_line(calls, start="1\t5\tv\tG\tA", keys="GT"):
    return "\t".join([start, ".\tPASS\tDP=3", keys, *calls.split()]) + "\n"


def bcf(depths=(9,) * 6):
    def text(value):
        return bytes([len(value) << 4 | 7]) + value.encode()
    data = b"BCF\x02\x02" + struct.pack("<I", len(VCF_HEADER) + 1) + VCF_HEADER.encode() + b"\0"
    for (chromosome, name, _, position, counted, other), copies in zip(BIM, COPIES.T):
        site = struct.pack("<3if2I", CONTIGS.index(chromosome), position - 1, 2, 0, 2 << 16,
                           2 << 24 | 6) + text(name) + text(other) + text(counted) + b"\0"
        calls = b"\x11\x01\x21" + b"".join(
            {0: b"\2\2", 1: b"\2\4", 2: b"\4\4"}.get(count, b"\0\0") for count in copies)
        calls += b"\x11\x02\x11" + bytes(depths)
        data += struct.pack("<II", len(site), len(calls)) + site + calls
    return data


def vcf_samples():
    spelt = {0: "0/0:9", 1: "1|0:12", 2: "1/1"}
    vcf = VCF_HEADER + "".join(
        vcf_line(" ".join(spelt.get(count, "./.:.") for count in copies),
                 f"{row[0]}\t{row[3]}\t{row[1]}\tGT\tA", "GT:DP")
        for row, copies in zip(BIM, COPIES.T))
    for name, content in {
        "calls.vcf": vcf, "calls.vcf.gz": bgzf(vcf.encode()), "windows.vcf": from_windows(vcf),
        "gzip.vcf.gz": gzip.compress(vcf.encode(), mtime=0), "calls.bcf": bgzf(bcf()),
        "plain.bcf": bcf(), "a##idx##b.bcf": bgzf(bcf()), "a##idx##b.vcf": vcf,
        "unended.vcf": vcf[:-1], "bare.vcf": vcf[vcf.index("#CHROM"):],
        "late.vcf": "\n##source=x\n" + vcf,
        "long-header.txt": "##INFO=<ID=X,Description=\"a long header\">\n" * 200 + vcf[21:],
        "phased.vcf": vcf.replace("\t1|0", "\t|1|0").replace("\t1/1", "\t/1/1"),
    }.items():
        read(name, content, **expected(families=False))
    odd = (vcf_line("0 1 . 0/. 1/1 0|1", "1\t5\t.\tG\tA") + vcf_line("3 " * 6, keys="DP")
           + vcf_line("0/2 2/2 0/1 1/2 0/0 0/2", "1\t6\tv\tG\tC,A"))
    read("odd.vcf", VCF_HEADER + odd,
         np.transpose([[0, 2, np.nan, np.nan, 2, 1], [1, 2, np.nan, np.nan, 0, 1]]), PEOPLE,
         ["1:5:A:G", "v"], notes=2, facts="packed alleles=A/G")
    unread = expected(families=False, notes=2)
    unread["values"][0, unread["values"][0] == 0] = np.nan
    read("depth.bcf", bgzf(bcf([0, 9, 9, 9, 9, 9])), **unread)
    read("depth.vcf", vcf.replace("GT:DP\t0/0:9", "GT:DP\t0/0:0")
         .replace("GT:DP\t1|0:12", "GT:DP\t1|0:0"), **unread)
    for number, record in enumerate(["0/0 0/3 " * 3, "0/0 A/G " * 3, "0/0 0/1/1 " * 3, "0/0 0/1"]):
        read(f"one-odd-{number}.vcf", vcf.replace(VCF_HEADER, VCF_HEADER + vcf_line(record)),
             **expected(families=False, notes=2))
    sites = (vcf_line("0/0 " * 6, "1\t5\ta\tG\t<NON_REF>").replace("DP=3", "END=9")
             + vcf_line("0/0 0/1 1/1 0/2 2/2 2/2", "1\t10\tb\tG\tA,<*>"))
    read("all-sites.vcf", VCF_HEADER + sites, np.transpose([[0] * 6, [0, 1, 2] + [np.nan] * 3]),
         PEOPLE, "ab", notes=1, facts="packed alleles=0/G,A/G")
    read("half-call.vcf", VCF_HEADER + vcf_line("1/1 " * 6)[:-3], [[2]] * 6, PEOPLE, "v", notes=1,
         facts="packed alleles=A/G")
    for name, content, message in [
        ("many-odd.vcf", vcf + vcf_line("0/0 0/1/1 " * 3) * 5, "5 of its 41 records"),
        ("spoilt-start.vcf", "a title\n" + vcf, "the header must end with"),
        ("joined.vcf", vcf + vcf, "bcftools concat"),
        ("twice.vcf", vcf.replace("p1", "p0"), "each sample once"),
        ("unclosed.bcf", bgzf(bcf(), closed=False), "cut short"),
        ("cut.vcf", vcf[:-20], "the file may be cut short"),
        ("cut.vcf.gz", bgzf(vcf.encode(), closed=False), "cut short"),
        ("cut.bcf", bgzf(bcf()[:-5]), "variant 36: it is damaged or cut short"),
        ("header.vcf", VCF_HEADER, "no marker"),
        ("sites.vcf", "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n",
         "no samples"),
        ("allele.vcf", VCF_HEADER + vcf_line("0/0 0/3 " * 3), '"p1" has allele 3'),
        ("letters.vcf", VCF_HEADER + vcf_line("0/0 A/G " * 3), '"A/G", which is no genotype'),
        ("triploid.vcf", VCF_HEADER + vcf_line("0/0 0/1/1 " * 3), "polyploids"),
        ("dosage.vcf", VCF_HEADER + vcf_line("0.5 " * 6, keys="DS"), "bcftools query"),
    ]:
        refused(name, content, message)


def write_all():
    plink_samples()
    plink_text_samples()
    eigenstrat_samples()
    vcf_samples()
