"""This module handles weighted control: given coordinates with a σ are observations."""

from symadj.errors import Notice
from symadj.network.axes import AXES
from symadj.network.field_book import FieldBook
from symadj.network.model import Role
from symadj.network.rows import Row


def observe_weighted_control(book: FieldBook) -> None:
    """Make each given coordinate that has a σ an unknown, and add its value to the book as an observation.

    A coordinate that no observation depends on stays as it is, and a warning names its σ.
    """
    weighted = {
        name: point for name, point in book.points.items() if any(sigma > 0 for sigma in point.sigmas)
    }
    if not weighted:
        return
    needed = book.observed_coordinates()
    idle = []
    for name, point in weighted.items():
        roles = list(point.roles)
        for axis, sigma in enumerate(point.sigmas):
            if sigma > 0 and (name, axis) in needed:
                roles[axis] = Role.NEW
                row = Row((name,), point.coordinates[axis], sigma, point.place)
                book.add_observation(book.kinds[AXES[axis]], row)
            elif sigma > 0:
                idle.append(f"sigma_{book.convention.name(AXES[axis])} ({name})")
        book.points[name] = point._replace(roles=(roles[0], roles[1], roles[2]))
    if idle:
        book.notices.append(Notice("idle_control_sigmas", tuple(idle)))
