"""This module reads a user's picture from its file."""

from pathlib import Path

from symadj import limits
from symadj.document.blocks import Picture
from symadj.errors import SymadjError


def read_picture(path: Path) -> Picture:
    """Read a PNG or JPEG file. Refuse any other kind, and one that is over the limit of size."""
    try:
        with path.open("rb") as file:
            content = file.read(limits.PICTURE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SymadjError(
            f"the picture {path} cannot be read ({getattr(error, 'strerror', error)}). Check its path."
        ) from None
    ending = "png" if content.startswith(b"\x89PNG") else "jpg" if content.startswith(b"\xff\xd8") else ""
    if not ending or len(content) > limits.PICTURE_BYTES:
        raise SymadjError(
            f"the picture {path} must be a PNG or JPEG file within the limit of "
            f"{limits.PICTURE_BYTES // 2**20} MiB. Save it as one."
        )
    return Picture(content, ending)
