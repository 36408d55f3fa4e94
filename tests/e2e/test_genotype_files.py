"""Which markers of a genotype file are used, and how `project` finds them among a fit's."""

import resource
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import ROOT, execute, structpca
from table_data import pca, project

CASES = ROOT / "tests" / "cases" / "tables"
PANEL = CASES / "project_panel.vcf"
needs_plink = pytest.mark.skipif(not shutil.which("plink1.9"), reason="PLINK 1.9 is not installed")

YEAST = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI".split()


def numbers(last):
    return [str(number) for number in range(1, last + 1)]


def write_vcf(name, chromosomes, declared=(), each=4):
    """Twenty people, with `each` markers on every chromosome."""
    calls = np.random.default_rng(1).choice(["0/0", "0/1", "1/1"], (len(chromosomes) * each, 20))
    lines = [*(f"##contig=<ID={contig},length=9>" for contig in declared),
             "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT " + " ".join(numbers(20)),
             *(f"{chromosomes[j // each]} {j + 1} m{j} A G . . . GT {' '.join(row)}"
               for j, row in enumerate(calls))]
    Path(name).write_text("\n".join(["##fileformat=VCFv4.2", *lines, ""]).replace(" ", "\t"))
    return name


def rewritten(path, change, name="changed.vcf"):
    """A copy of a VCF file, where `change` turns each record's cells into a list of records."""
    lines = []
    for line in Path(path).read_text().splitlines():
        lines += [line] if line[0] == "#" else map("\t".join, change(line.split("\t")))
    Path(name).write_text("\n".join([*lines, ""]))
    return name


def with_names(cells):
    return [[*cells[:2], f"rs{cells[1]}", *cells[3:]]]


def plink(*words):
    execute(["plink1.9", *words, "--memory", 256, "--threads", 1, "--make-bed", "--out", "set"])
    return "set.bed"


@pytest.mark.parametrize("chromosomes, declared, options, dropped, asks", [
    (numbers(22), [], "", [], False),
    (numbers(22) + ["X", "chrY", "chrM"], [], "", ["X", "chrY", "chrM"], False),
    (numbers(26), [], "", ["23", "24", "26"], True),
    (numbers(26), [], "--autosomes 22", ["23", "24", "26"], False),
    (numbers(26), [], "--autosomes 26", [], False),
    (numbers(26), [], "--all-chromosomes", [], False),
    (numbers(24) + ["X"], [], "", ["X"], True),
    (numbers(25) + ["X"], [], "--autosomes 22", ["23", "24", "25", "X"], False),
    (numbers(29) + ["X"], [], "", ["X"], False),
    (numbers(28) + ["Z", "W"], [], "", ["Z", "W"], False),
    (["chr24"], [f"chr{number}" for number in numbers(38)], "", [], False),
    (["20"], [], "", [], False),
    (numbers(20), [], "", [], True),
    (numbers(30), [], "", [], True),
    (YEAST + ["Mito"], [], "", ["Mito"], True),
    (YEAST, [], "--autosomes 16", [], False),
    (["chrX"], [f"chr{name}" for name in YEAST], "", [], True),
    (YEAST[:5] + ["X", "MtDNA"], [], "", ["X", "MtDNA"], False),
    (["NC_000022.11", "NC_000023.11", "NC_000024.10", "NC_012920.1"], [], "",
     ["NC_000023.11", "NC_000024.10", "NC_012920.1"], False),
    (["NC_000085.7", "NC_000086.8"], [], "", ["NC_000086.8"], False),
])
def test_only_autosomes_are_used(chromosomes, declared, options, dropped, asks):
    fit = pca(write_vcf("calls.vcf", chromosomes, declared), *options.split())
    assert list(dict.fromkeys(fit.chromosome)) == [c for c in chromosomes if c not in dropped]
    assert list(fit.position) == [int(label[1:]) + 1 for label in fit.column_label]
    assert ("--autosomes" in fit.warnings) == asks
    assert ("--all-chromosomes" in fit.warnings) == bool(dropped)


def test_an_unknown_accession_is_kept_with_a_warning():
    fit = pca(write_vcf("cow.vcf", ["NC_037328.1", "NC_037357.1"]))
    assert len(fit.chromosome) == 8 and "--rename-chrs" in fit.stderr


@needs_plink
@pytest.mark.parametrize("species, autosomes", [("--mouse", 19), ("--cow", 29)])
def test_the_warning_leads_to_the_autosomes_of_plinks_species(species, autosomes):
    bed = plink("--vcf", write_vcf("calls.vcf", numbers(autosomes) + ["X"]), species)
    assert "--autosomes N" in pca(bed).stderr
    assert set(pca(bed, "--autosomes", autosomes).chromosome) == set(numbers(autosomes))


def test_undeclared_contigs_cost_little():
    def seconds(contigs, each):
        name = write_vcf("many.vcf", [f"scaffold_{n}" for n in range(contigs)], each=each)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        structpca("pca", name, "--rank", 1, "-o", "many.csv", "--overwrite")
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    assert seconds(40_000, 1) < 2 * seconds(1, 40_000) + 0.5


def test_calls_without_reads_are_counted():
    path = CASES / "depth_zero_homref.vcf"
    count = path.read_text().count("0/0:0")
    fit = pca(path)
    assert fit.missing_values == count and f"{count} calls of 0/0" in fit.stderr.replace(",", "")


def with_placeholder(cells):
    return [[*cells[:4], "<NON_REF>" if cells[4] == "." else cells[4] + ",<NON_REF>", *cells[5:]]]


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("case, change", [
    ("all_sites", lambda cells: [cells]),
    ("all_sites", with_names),
    ("all_sites", with_placeholder),
    ("all_sites", lambda cells: with_placeholder(*with_names(cells))),
    ("chr_prefix", lambda cells: [cells]),
    ("chr_prefix", lambda cells: [["NC_000001.11", *cells[1:]]]),
    ("chr_prefix", lambda cells: [[*cells[:3], "G", "A", *cells[5:9],
                                   cells[9].translate(str.maketrans("01", "10"))]]),
    ("chr_prefix", lambda cells: [[*cells[:4], "C", *cells[5:9], "1/1"], cells]),
])
def test_a_sample_gets_one_place_however_its_markers_are_written(named, case, change):
    pca(PANEL, "--rank", 1)
    expected = project(CASES / "project_new.vcf").scores
    assert abs(expected[0, 0]) > 5
    pca(rewritten(PANEL, with_names) if named else PANEL, "--rank", 1)
    placed = project(rewritten(CASES / f"project_new_{case}.vcf", change))
    assert placed.scores == pytest.approx(expected, abs=1e-9)
    assert placed.coverage == pytest.approx(1)


def test_a_fit_without_positions_matches_by_those_in_its_labels():
    pca(PANEL, "--rank", 1)
    expected = project(CASES / "project_new.vcf").scores
    with h5py.File("fit.h5", "r+") as file:
        del file["chromosome"], file["position"]
    assert project(CASES / "project_new_all_sites.vcf").scores == pytest.approx(expected)


@needs_plink
def test_plinks_files_match_the_vcf_that_they_came_from():
    vcf = rewritten(write_vcf("calls.vcf", ["chr1", "chrX"], each=30),
                    lambda cells: [[*cells[:2], ".", *cells[3:]]])
    fit = pca(plink("--vcf", vcf), "--all-chromosomes", "--rank", 1)
    assert set(fit.chromosome) == {"1", "23"}
    assert np.array_equal(project(vcf, "--all-chromosomes").scores, fit.scores)


def test_a_reference_call_is_no_deletion():
    pca(rewritten(PANEL, lambda cells: [[*cells[:3], "AT", "A", *cells[5:]]
                                        if cells[1] == "174" else cells]), "--rank", 1)
    assert "has 129 of the fit's 130" in project(CASES / "project_new_all_sites.vcf").stderr


def test_positions_of_another_build_match_nothing():
    pca(rewritten(PANEL, with_names), "--rank", 1)
    new = rewritten(CASES / "project_new.vcf", with_names, "new.vcf")
    # Each marker moves to its neighbour's position, and ten lose their names.
    moved = project(rewritten(new, lambda cells: [[
        cells[0], str(int(cells[1]) + 37), cells[2] if int(cells[1]) >= 470 else ".", *cells[3:]]]))
    assert "another position than the fit's: 120" in moved.stderr
    assert "has 120 of the fit's 130" in moved.stderr
    unnamed = rewritten(new, lambda cells: [[cells[0], cells[1] + "000", ".", *cells[3:]]])
    assert "genome build" in structpca("project", "fit.h5", unnamed, "-o", "x.h5", status=2).stderr


def test_reference_calls_of_another_build_get_a_warning():
    pca(PANEL, "--rank", 1)
    by_chance = rewritten(CASES / "project_new.vcf", lambda cells: [[
        *cells[:3], "ACGT"[int(cells[1]) % 4], ".", *cells[5:9], "0/0"]])
    assert "of one build" in project(by_chance).stderr
