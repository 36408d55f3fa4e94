"""The look that all figures share: a page's width, and marks that also differ without colour."""

import bisect
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullFormatter

from ..results import InputError

PRINT = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.h_pad": 0.07,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markeredgewidth": 0.9,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
}
PAGE_WIDTH = 7.0  # Inches.
MOST_PANELS = 48
_AXIS_MARGIN = 0.5  # Inches beside a panel, for its ticks and its label.
_LONGEST_TITLE = 120

# What a text may not be cut within: a formula with the value that it equals, or an escaped $.
_SYMBOL = re.compile(r"\\\$|\$[^$]+\$(?: = [\d.e+-]+)?|.")

# Okabe and Ito's palette, which stays distinct under colour blindness, less its faint yellow.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#707070"


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: Any

    @property
    def size(self) -> float:
        """In points. An outline with inner corners needs more room to be told from the others."""
        return {"*": 7.5, "P": 6.5, "X": 6.5}.get(self.marker, 4.5)


LOOKS = [
    Look(VERMILION, "o", "-"),
    Look(BLUE, "D", "--"),
    Look(GREEN, "^", "-."),
    Look(ORANGE, "s", (0, (3, 1, 1, 1, 1, 1))),
    Look(PURPLE, "v", (0, (6, 2))),
    Look("black", "*", (0, (2, 2))),
    Look(GREY, "<", ":"),
    Look(SKY, "P", (0, (1, 3))),
]

ESTIMATORS = {
    "bamp": ("BAMP", LOOKS[0]),
    "fan": ("Fan", LOOKS[1]),
    "amp-ap": ("AMP-AP", LOOKS[2]),
    "zhong": ("Zhong", LOOKS[3]),
    "bamp-memory": ("BAMP with memory", LOOKS[4]),
    "oamp": ("OAMP", LOOKS[5]),
    "pca": ("PCA", LOOKS[6]),
    "blind": ("blind", LOOKS[7]),
}

# The symbols of each family's parameters.
PARAMETERS = {"quartic": (r"\mu",), "wishart": ("q",), "white": (r"\delta",),
              "ar1": (r"\delta", "c"), "semicircle": (r"\delta", "w"),
              **dict.fromkeys(("sparse-rademacher", "gauss-bernoulli", "two-point"), (r"\rho",))}

SNR_LABEL = r"signal-to-noise ratio $\lambda$"


def nth_look(index: int) -> Look:
    """Past the end of the list, colours and markers pair up anew."""
    lap, place = divmod(index, len(LOOKS))
    other = LOOKS[(place + lap) % len(LOOKS)]
    return Look(LOOKS[place].colour, other.marker, other.dashes)


def estimator_style(name: str, shown: Sequence[str] = ()) -> tuple[str, Look]:
    """A user's own estimators take the looks that the others of `shown` leave free."""
    own = [other for other in (*shown, name) if other not in ESTIMATORS]
    if name in own:
        taken = [ESTIMATORS[other][1] for other in shown if other in ESTIMATORS]
        free = [look for look in map(nth_look, range(len(LOOKS) + len(own))) if look not in taken]
        # Matplotlib leaves a label out of the legend if it starts with an underscore.
        return " " * name.startswith("_") + name, free[own.index(name)]
    return ESTIMATORS[name]


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def describe(place: Mapping[str, Any]) -> str:
    """Values of the sweep's axes as a title, such as "quartic, μ = 0; N = 8000"."""
    def words(axis: str, value: Any) -> str:
        if axis == "n":
            return f"$N$ = {value}"
        if axis == "snr":
            return rf"$\lambda$ = {value:.6g}"
        name, _, parameter = literal(str(value)).partition(":")
        symbols, values = PARAMETERS.get(name, ()), parameter.split(":")
        if axis == "run" or len(symbols) != len(values):
            return literal(str(value))
        return f"{name} ({', '.join(map('${}$ = {}'.format, symbols, values))})"

    return ", ".join(words(axis, value) for axis, value in place.items())


def varying(places: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The places, each without the values that all of them share."""
    return [{axis: value for axis, value in place.items()
             if any(other[axis] != value for other in places)} for place in places]


def _shortened(text: str, length: int) -> str:
    """Without its middle, if it has more than `length` characters."""
    symbols = _SYMBOL.findall(text)
    if len(symbols) <= length:
        return text
    return "".join([*symbols[:length // 2], "…", *symbols[-(length // 2):]])


def _broken(title: Text, room: float) -> list[str]:
    """The title's text in lines of at most `room` pixels, broken after a comma where it can be."""
    def fits(line: str) -> bool:
        title.set_text(line.rstrip())
        return bool(title.get_window_extent().width <= room)

    lines = []
    for paragraph in title.get_text().split("\n"):
        rest = _SYMBOL.findall(_shortened(paragraph, _LONGEST_TITLE))
        while len(rest) > 1 and not fits("".join(rest)):
            most = bisect.bisect(range(2, len(rest)), False,
                                 key=lambda end: not fits("".join(rest[:end]))) + 1
            ends = [end for mark in (", ", " ", ":", "/") for end in range(most, most // 3, -1)
                    if "".join(rest[:end]).endswith(mark)]
            cut = ends[0] if ends else most
            lines.append("".join(rest[:cut]).rstrip())
            rest = rest[cut:]
        lines.append("".join(rest))
    return lines


class Sheet:
    """A grid of panels, with one legend and a caption below them."""

    def __init__(self, panels: int, columns: int | None = None, height: float = 2.6) -> None:
        if panels > MOST_PANELS:
            raise InputError(f"the figure would have {panels} panels, and {MOST_PANELS} is the "
                             "most; choose some values of noise, prior, n or snr")
        columns = columns or (panels if panels < 3 else 2 if panels == 4 else 3)
        rows = math.ceil(panels / columns)
        size = (5.2, 3.3) if panels == 1 else (PAGE_WIDTH, rows * height)
        self.figure = Figure(figsize=size, layout="constrained")
        self.panels: list[Axes] = [self.figure.add_subplot(rows, columns, index + 1)
                                   for index in range(panels)]
        for panel in self.panels:
            # Ticks are made at each drawing, which a caller may do under other settings.
            panel.tick_params(which="both", labelsize=PRINT["font.size"])
        self.columns = columns
        self.legend: dict[str, Any] = {}  # The handle of each label.
        self.caption: list[str] = []  # Sentences.

    def label_axes(self, x_label: str, y_label: str) -> None:
        """Labels the panels at the bottom and at the left."""
        for panel in self.panels[::self.columns]:
            panel.set_ylabel(y_label)
        for panel in self.panels[-self.columns:]:
            panel.set_xlabel(x_label)

    def _fit_titles(self) -> float:
        """Breaks each title that is wider than its panel. Returns the inches that this adds."""
        room = self.figure.bbox.width / self.columns - _AXIS_MARGIN * self.figure.dpi
        added = [0] * math.ceil(len(self.panels) / self.columns)
        for index, panel in enumerate(self.panels):
            lines = _broken(panel.title, room)
            panel.title.set(text="\n".join(lines), wrap=False)
            added[index // self.columns] = max(added[index // self.columns], len(lines) - 1)
        return 0.15 * sum(added)

    def finish(self) -> Figure:
        """Extends the figure downwards, so that neither legend nor caption covers any data."""
        figure = self.figure
        width, height = figure.get_size_inches()
        height += self._fit_titles()
        labels = [_shortened(label, int(14 * width)) for label in self.legend]
        caption = figure.text(0.5, 0, "", ha="center", va="bottom", fontsize=7, color="#404040")
        for characters in range(int(20 * width), 0, -4):
            lines = textwrap.wrap(" ".join(self.caption), characters)
            caption.set_text("\n".join(lines))
            if caption.get_window_extent().width < 0.95 * figure.bbox.width:
                break
        caption_height = 0.125 * len(lines) + 0.06 if lines else 0
        columns = rows = 0
        if self.legend:
            longest = max(len(label) for label in labels)
            rows = math.ceil(len(self.legend) / max(1, int(width / (0.6 + 0.058 * longest))))
            columns = math.ceil(len(self.legend) / rows)
        foot = caption_height + (0.175 * rows + 0.08 if rows else 0)
        total = height + foot
        figure.set_size_inches(width, total)
        figure.get_layout_engine().set(rect=(0, foot / total, 1, height / total))
        if self.legend:
            figure.legend(self.legend.values(), labels, ncol=columns,
                          loc="upper center", bbox_to_anchor=(0.5, foot / total), borderaxespad=0,
                          handlelength=2.8, columnspacing=1.4)
        caption.set_y(0.05 / total)
        return figure


def label_short_log_axis(panel: Axes) -> None:
    """Powers of ten alone would leave an axis of a decade or so with a single label."""
    low, high = panel.get_ylim()
    if high < 100 * low:
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_minor_formatter(NullFormatter())


def mark_threshold(sheet: Sheet, panel: Axes, snr: float, label: str, dashes: Any) -> None:
    """A vertical line, if the threshold lies within the panel."""
    low, high = panel.get_xlim()
    if low <= snr <= high:
        sheet.legend[label] = panel.axvline(snr, color="black", linewidth=0.7, linestyle=dashes)
