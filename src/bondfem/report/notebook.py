"""How results show in Jupyter."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def new_axes(title: str) -> "Axes":
    from matplotlib import pyplot

    ax = pyplot.subplots(layout="constrained")[1]
    ax.set_title(title, parse_math=False)
    return ax


class Displayed:
    """For a result with a `summary` and a `plot`."""

    def _rows(self) -> tuple[dict[str, str], list[list[str]]]:
        """Its headline figures, and any table."""
        raise NotImplementedError

    def _repr_html_(self: Any) -> str:
        from matplotlib.figure import Figure

        from bondfem.report.page import embedded, render

        self.plot((picture := Figure(figsize=(7, 3.8), layout="constrained")).subplots())
        headlines, rows = self._rows()
        return render("notebook.html", summary=self.summary, headlines=headlines, rows=rows, picture=embedded(picture))
