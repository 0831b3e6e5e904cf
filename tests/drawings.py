"""The tests of figures share these functions, which read a page's figures and do plane geometry."""

import itertools

from symadj.document.blocks import Dots, Figure, Label, Stroke
from symadj.document.language import language
from symadj.document.lettering import lettering
from symadj.document.render.unicode_math import inline_text
from symadj.page.sketch.figure import sketch_figure
from symadj.page.solution import solution_page


def page_of(solution, lang="en"):
    return solution_page(solution._result, language(lang))


def sketch_of(solution, lang="en"):
    return sketch_figure(page_of(solution, lang))


def figures_of(solution, lang="en"):
    return [
        block for page in solution._pages(lang, None) for block in page.blocks if isinstance(block, Figure)
    ]


def caption(figure):
    return inline_text(figure.caption)


def labels(figure):
    return {inline_text(shape.content): shape for shape in figure.shapes if isinstance(shape, Label)}


def place(label):
    return complex(label.x, label.y)


def strokes(figure, colour=None):
    """Return the corners of each stroke, as complex numbers."""
    shapes = (
        shape for shape in figure.shapes if isinstance(shape, Stroke) and colour in (None, shape.colour)
    )
    return [[complex(*corner) for corner in shape.points] for shape in shapes]


def dots(figure, colour=None):
    shapes = (shape for shape in figure.shapes if isinstance(shape, Dots) and colour in (None, shape.colour))
    return [complex(*point) for shape in shapes for point in shape.points]


def rectangle(label, margin=0.0):
    """Return the left, right, bottom and top of the label's box."""
    letters = lettering(label.content)
    start = -{"start": 0, "middle": 0.5, "end": 1}[label.anchor] * letters.width - margin
    along = start, start + letters.width + 2 * margin
    across = -letters.height / 2 - margin, letters.height / 2 + margin
    xs, ys = (across, along) if label.is_upright else (along, across)
    return label.x + xs[0], label.x + xs[1], label.y + ys[0], label.y + ys[1]


def crosses(first, second, box):
    """Tell whether the line between two points crosses the box, by clipping it to each side in turn."""
    for axis, bound, sign in ((0, box[0], 1), (0, box[1], -1), (1, box[2], 1), (1, box[3], -1)):
        a, b = sign * (first[axis] - bound), sign * (second[axis] - bound)
        if a < 0 and b < 0:
            return False
        if a < 0 or b < 0:
            cut = tuple(p + (q - p) * a / (a - b) for p, q in zip(first, second, strict=True))
            first, second = (cut, second) if a < 0 else (first, cut)
    return True


def collisions(figure):
    """Find each label that touches a stroke, a dot, another label or the edge of the figure."""
    found, written = [], [shape for shape in figure.shapes if isinstance(shape, Label)]
    for label in written:
        left, right, bottom, top = rectangle(label)
        if min(left, bottom) < 0 or right > figure.width or top > figure.height:
            found.append((inline_text(label.content), "edge"))
        for shape in figure.shapes:
            if isinstance(shape, Stroke):
                box, pieces = rectangle(label, shape.width / 2 + 0.1), itertools.pairwise(shape.points)
            elif isinstance(shape, Dots):
                box, pieces = rectangle(label, shape.radius), zip(shape.points, shape.points, strict=True)
            else:
                continue
            if any(crosses(*piece, box) for piece in pieces):
                found.append((inline_text(label.content), type(shape).__name__))
    for first, second in itertools.combinations(written, 2):
        a, b = rectangle(first, 0.2), rectangle(second, 0.2)
        if a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]:
            found.append((inline_text(first.content), inline_text(second.content)))
    return found
