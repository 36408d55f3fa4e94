"""The figures of `structpca pca` and `structpca project`, and the files that name groups."""

from pathlib import Path

import numpy as np
import pytest
from figure_parts import assert_on_page, caption, legend
from support import ROOT, python_module
from table_data import group_factors, noise, pca, planted, project, with_holes

import structpca
from structpca.figures.groups import read_groups

EXAMPLES = ROOT / "examples"


def test_scores_are_drawn_beside_pcas_by_group():
    fit = pca(EXAMPLES / "people.csv")
    figure = structpca.plot("fit.h5", groups=EXAMPLES / "populations.csv", output="f.png", dpi=30)
    assert legend(figure) == ["east", "north", "south", "west"]
    for panel, scores in zip(figure.axes, [fit.pca_scores, fit.scores]):
        assert np.array_equal(panel.lines[0].get_xydata(), scores[1::4, :2])
    assert np.array_equal(figure.axes[4].lines[0].get_ydata(), fit.singular_values[:3])
    assert_on_page(figure)

    placed = project(EXAMPLES / "newcomers.csv")
    assert np.array_equal(structpca.plot("new.h5").axes[0].lines[0].get_xydata(),
                          placed.scores[:, :2])
    panel = structpca.plot("new.h5", scores="unshrunk").axes[0]
    assert np.array_equal(panel.lines[0].get_xydata(), placed.unshrunk_scores[:, :2])
    heights = [np.ptp(bar[:, 1]) for bar in panel.collections[1].get_segments()]
    assert heights == pytest.approx(2 * placed.unshrunk_sd[:, 1])
    panel = structpca.plot("fit.h5", scores="unshrunk").axes[1]
    assert np.array_equal(panel.lines[0].get_xydata(), fit.unshrunk_scores[:, :2])


@pytest.mark.parametrize("kind, holes", [("white", False), ("uneven", False), ("white", True)])
def test_a_gain_on_weighed_values_is_called_so(kind, holes):
    rng = np.random.default_rng(0)
    table = planted(group_factors(200, 2, rng), 400, [3, 2.5], rng, kind)
    fit = pca(with_holes(table, "uneven", rng) if holes else table)
    for text in fit.stdout, " ".join(caption(structpca.plot("fit.h5")).split()):
        assert "held-out columns" in text
        assert ("weighed by their precision" in text) == (kind == "uneven" or holes)


def test_placed_rows_are_not_taken_for_weighed_ones():
    Path("some.txt").write_text("".join(f"p{i}\n" for i in range(1, 161)))
    fit = pca(EXAMPLES / "people.csv", "--fit-on", "some.txt")
    for text in fit.stdout, " ".join(caption(structpca.plot("fit.h5")).split()):
        assert "held-out columns" in text and "weighed" not in text


def test_a_fit_without_components_states_no_gain():
    rng = np.random.default_rng(0)
    assert pca(with_holes(noise("white", 200, 400, rng), "uneven", rng)).rank == 0
    assert "held-out" not in caption(structpca.plot("fit.h5"))


@pytest.mark.parametrize("shape, options, panels, words", [
    ((40, 80), (), 1, "No component stands clear"),
    ((40, 80), ("--rank", 1), 4, "may be noise"),
    ((3, 80), (), 3, "reliability is unknown"),
])
def test_a_fit_with_little_in_it_is_drawn(shape, options, panels, words):
    pca(np.random.default_rng(0).standard_normal(shape), *options)
    Path("groups.txt").write_text("$\\bad{$\n" + "_other\n" * (shape[0] - 1))
    figure = structpca.plot("fit.h5", groups="groups.txt", output="f.png", dpi=30)
    assert len(figure.axes) == panels and words in caption(figure)
    assert panels == 1 or len(legend(figure)) == 2


@pytest.mark.parametrize("content", [
    b"B cell\nT cell\nB cell\n",
    b'type\r\n"B cell"\r\n"T cell"\r\n"B cell"\r\n\r\n',
    b"\xef\xbb\xbfc,B cell\r\nb,T cell\r\na,B cell\r\nunknown,NK\r\n",
    b'"name";"type";"age"\n"a";"B cell";3\n"b";"T cell";4\n"c";"B cell";5',
    "a\tB cell\nb\tT cell\nc\tB cell\n".encode("utf-16"),
    b"a B cell\nb T cell\nc B cell\n",
    b"a a B cell\nb b T cell\nc c B cell\n",
    b"type,name\nB cell,c\nT cell,b\nB cell,a\n",
    b"T cell b\nB cell a\nB cell c\n",
    b"family\ta\tB cell\nfamily\tb\tT cell\nfamily\tc\tB cell\n",
])
def test_groups_are_read_in_order_or_by_label(content):
    Path("groups").write_bytes(content)
    assert read_groups(Path("groups"), ["a", "b", "c"]) == ["B cell", "T cell", "B cell"]


def test_a_column_of_text_can_be_the_groups():
    Path("t.csv").write_text("id,x,y,a/b\np,1,2,low\nq,2,1,mid\nr,7,5,high\n")
    pca("t.csv")
    assert legend(structpca.plot("fit.h5", groups="a/b")) == ["high", "low", "mid"]
    assert legend(structpca.plot("fit.h5", groups="label")) == ["p", "q", "r"]


def test_groups_that_do_not_fit_are_refused():
    pca(np.eye(5))
    Path("short.txt").write_text("one\ntwo\n")
    refusal = python_module("plot", "fit.h5", "--groups", "short.txt", status=2)
    assert "2 lines for 5 rows" in refusal.stderr
    Path("strangers.csv").write_text("".join(f"x{row},north\n" for row in range(5)))
    with pytest.raises(structpca.InputError, match="several columns"):
        structpca.plot("fit.h5", groups="strangers.csv")
