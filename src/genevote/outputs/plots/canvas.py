"""The look that all figures share, and how they are saved safely from several threads."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from threading import Lock

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from genevote.outputs.plots.lettering import families_for
from genevote.storage.files import atomic_path

# The palette of Okabe and Ito, which is legible with every common kind of colour blindness.
BLUE, ORANGE, RED, GREEN = "#0072B2", "#E69F00", "#D55E00", "#009E73"
INK, GREY, PALE = "#22272e", "#8b949e", "#c9cfd6"
SMALL, NORMAL = 8.5, 9.5
SIZE = (5.4, 3.7)
DPI = 180
_SCREEN_DPI = 110

_METADATA = {".pdf": {"CreationDate": None}}
_MATPLOTLIB = Lock()
"""matplotlib shares its font objects between figures, so only one thread may draw at a time."""


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only after pyplot has drawn something."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        png = BytesIO()
        with _MATPLOTLIB:
            self.savefig(png, format="png", dpi=DPI)
        return png.getvalue(), {"width": round(self.get_figwidth() * _SCREEN_DPI)}


def drawn_figure(draw: Callable[[Figure], None], size: tuple[float, float] = SIZE) -> Figure:
    """No text in it is read as TeX."""
    with _MATPLOTLIB:
        figure = NotebookFigure(figsize=size, dpi=DPI, facecolor="white")
        draw(figure)
        for text in figure.findobj(Text):
            text.set(parse_math=False, usetex=False, family=families_for(text.get_text()))
    return figure


def save_figure(
    draw: Callable[[Figure], None], *paths: Path, size: tuple[float, float] = SIZE
) -> None:
    """Draw one figure and save it to each path, as its suffix says."""
    figure = drawn_figure(draw, size)
    for path in paths:
        with _MATPLOTLIB, atomic_path(path) as temporary:
            figure.savefig(
                temporary, format=path.suffix[1:], dpi=DPI, metadata=_METADATA.get(path.suffix)
            )


def new_axes(figure: Figure, x_label: str, y_label: str, left: float = 0.135) -> Axes:
    """Axes with room for a legend above. Fixed places save measuring all text again and again."""
    axes = figure.add_axes((left, 0.135, 0.965 - left, 0.735))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(color=GREY, labelcolor=INK, labelsize=SMALL, length=3)
    axes.set_xlabel(x_label, fontsize=NORMAL, color=INK)
    axes.set_ylabel(y_label, fontsize=NORMAL, color=INK)
    axes.xaxis.set_label_coords(0.5, -0.1)
    axes.yaxis.set_label_coords(-0.115, 0.5)
    axes.set_title("", y=1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(plain_number))
    return axes


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def plain_number(value: float, _position: object = None) -> str:
    return f"{round(value, 10) + 0:,.10g}".replace("-", "−")


def add_legend(axes: Axes, columns: int = 2, marker_scale: float = 1) -> None:
    """The legend stands above the axes, where it can hide no point."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1.025),
            ncols=columns,
            markerscale=marker_scale,
            frameon=False,
            fontsize=SMALL,
            labelcolor=INK,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.3,
            columnspacing=1.4,
            handletextpad=0.5,
        )


def say_instead(figure: Figure, message: str) -> None:
    """Stand in for a plot that has nothing to show."""
    figure.text(0.5, 0.5, message, ha="center", va="center", fontsize=NORMAL, color=INK)
