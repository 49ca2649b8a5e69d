"""Measure a figure's texts as they are drawn, whatever made them."""

from itertools import combinations
from unittest.mock import patch

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text

A4_TEXT, LETTER_TEXT, LETTER_HEIGHT = 6.27, 6.5, 9.0  # inches, with one-inch margins
CAPTION = 0.4
EXPONENT = 0.7  # matplotlib's size for one, against the line's


def drawn_texts(figure):
    """Return each text that reaches the page, with its box."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # whose trial placings would be recorded too
    texts, renderer = {}, RendererAgg(1, 1, figure.dpi)

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            texts[text] = text.get_window_extent(renderer)

    with patch.object(Text, "draw", record):
        figure.draw(renderer)
    return texts


def smallest_points(figure, texts, inches):
    sizes = (t.get_fontsize() * (EXPONENT if "^{" in t.get_text() else 1) for t in texts)
    return min(sizes) * inches / figure.get_figwidth()


def collisions(figure, texts):
    """Return the texts that are cut off, or run into another."""
    page = figure.bbox.padded(1)
    cut = [t for t, box in texts.items() if not page.contains(*box.min) * page.contains(*box.max)]
    level = [t for t in texts if t.get_rotation() % 90 == 0]  # a slanted one's box is mostly empty
    pairs = [(a, b) for a, b in combinations(level, 2) if texts[a].padded(-1).overlaps(texts[b])]
    return [t.get_text() for t in cut] + [(a.get_text(), b.get_text()) for a, b in pairs]


def assert_fit_for_a_paper(figure):
    texts, (width, height) = drawn_texts(figure), figure.get_size_inches()
    title = figure.get_suptitle()
    assert smallest_points(figure, texts, A4_TEXT) >= 8, title
    assert height * LETTER_TEXT / width <= LETTER_HEIGHT - CAPTION, title
    assert not collisions(figure, texts), title
    assert not [text.get_text() for text in texts if "_" in text.get_text()], title
