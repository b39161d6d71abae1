"""Draw and show a notebook's figures: at once, or under the runner, on a spare core."""

import time
from collections.abc import Callable
from functools import cache

from matplotlib.figure import Figure

from turtle_demography.drawing import style
from turtle_demography.drawing.painter import Drawing, Files, Painter
from turtle_demography.report import display, saving
from turtle_demography.resources import available_cores

_painter = cache(Painter)


class Figures:
    """`seconds` are those that the notebook has spent on drawing, or in waiting for it."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._unfinished: list[tuple[Drawing, Callable[[bytes], None] | None]] = []
        if _can_draw_aside():
            _painter()  # it loads Matplotlib while the notebook reads its data

    def draw(self, figure: Figure, caption: str | None) -> Figure | Files | Drawing:
        """Draw a figure as it now is, and show it if it has a caption. A call draws nothing."""
        if display.is_hidden():
            return figure
        began, width = time.perf_counter(), round(figure.get_figwidth() * 100)
        drawn = (_painter().begin(figure) if _can_draw_aside() else None) or style.rendered(figure)
        if isinstance(drawn, Drawing):
            fill = None if caption is None else display.keep_place_for_png(caption, width)
            self._unfinished.append((drawn, fill))
        elif caption is not None:
            display.show_png(drawn["png"], caption, width)
        self.seconds += time.perf_counter() - began
        return drawn

    def finish(self) -> None:
        """The painter works on from the first figure, and this process back from the last."""
        began = time.perf_counter()
        while self._unfinished:
            drawing, fill = self._unfinished.pop()
            png = drawing.files["png"]
            if fill:
                fill(png)
        self.seconds += time.perf_counter() - began


def _can_draw_aside() -> bool:
    """Nobody watches the runner's notebook, so an image may come later than its cell."""
    return bool(saving.runners_folder()) and not display.is_hidden() and available_cores() > 1
