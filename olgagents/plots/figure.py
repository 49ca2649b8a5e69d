"""Figures that show themselves in a notebook, and whose fonts journals accept."""

import io
from typing import Any

import matplotlib
from matplotlib.figure import Figure

TRUETYPE = 42  # matplotlib's default is Type 3, which journals refuse


class PaperFigure(Figure):
    ages = 0  # in a life, if it shows the life-cycle economy

    def savefig(self, fname: Any, *args: Any, **options: Any) -> None:
        # PdfPages embeds its fonts later, by the user's own settings, and the text must match.
        ours = not hasattr(fname, "get_pagecount")
        fonts: Any = {"pdf.fonttype": TRUETYPE, "ps.fonttype": TRUETYPE} if ours else {}
        with matplotlib.rc_context(fonts):
            super().savefig(fname, *args, **options)

    def _repr_png_(self) -> bytes:
        """Jupyter knows matplotlib's figures only once pyplot has drawn one."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=130)
        return picture.getvalue()


class Figures(dict[str, Figure]):
    """Figures by name. A notebook shows them all."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(*self.values())
