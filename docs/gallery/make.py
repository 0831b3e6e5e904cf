"""Makes the gallery's pictures again. A picture's name gives its example, its language and its page."""

import re
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

import symadj as sa
from symadj.cli.examples import examples

HERE = Path(__file__).resolve().parent
DOTS_PER_INCH, COLOURS = 80, 32  # legible, and a few tens of kilobytes a page


def make(picture: str, folder: Path) -> None:
    example, lang, page = picture.rsplit("_", 2)
    pdf = folder / "page.pdf"
    sa.load(examples()[example]).solve().save(pdf, lang=lang)
    command = ["pdftoppm", "-png", "-singlefile", "-r", str(DOTS_PER_INCH), "-f", page]
    subprocess.run([*command, pdf, folder / "page"], check=True)
    with Image.open(folder / "page.png") as image:
        image.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(HERE / f"{picture}.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in re.findall(r"\(gallery/(\w+)\.png\)", HERE.with_suffix(".md").read_text("utf-8")):
            make(name, Path(scratch))
