"""This script makes the gallery's pictures again. A page's picture is named by its example, language and
page.
"""

import re
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

import symadj as sa
from symadj.cli.examples import examples

HERE = Path(__file__).resolve().parent
DOTS_PER_INCH, COLOURS = 80, 32  # legible, and a few tens of kilobytes a page
MARGIN = 20  # pixels
PAPER = {
    "values": {"D": "42.496 m"},
    "derivatives": {"D, a": "(a - b cos α)/D", "D, b": "(a cos α - b)/D", "D, alpha": "39.935 m"},
    "errors": {"D": "0.065 m"},
    "true_values": {"D": "42.561 m"},
}


def page_of(pdf: Path, page: int) -> Image.Image:
    command = ["pdftoppm", "-png", "-singlefile", "-r", str(DOTS_PER_INCH), "-f", str(page)]
    subprocess.run([*command, pdf, pdf.with_name("page")], check=True)
    with Image.open(pdf.with_name("page.png")) as image:
        return image.convert("RGB")


def trimmed(page: Image.Image) -> Image.Image:
    """Return the page without its number and with only a narrow margin."""
    text = page.crop((0, 0, page.width, round(0.92 * page.height)))
    return ImageOps.expand(text.crop(ImageOps.invert(text).getbbox()), MARGIN, "white")


def side_by_side(first: Image.Image, second: Image.Image) -> Image.Image:
    both = Image.new("RGB", (first.width + second.width, max(first.height, second.height)), "white")
    both.paste(first)
    both.paste(second, (first.width, 0))
    return both


def picture(name: str, folder: Path) -> Image.Image:
    """Return the gallery's picture of this name. `folder` takes the PDFs that it is made from."""
    if name == "marking":
        sa.check(examples()["toml_01_distance_across_obstacle"], PAPER).save(folder / "marking.pdf")
        return trimmed(page_of(folder / "marking.pdf", 1))
    if name == "class":
        sa.variants(sa.load(examples()["variants_03_class_from_a_figure"]), 2, seed=1).save(folder / "class")
        return side_by_side(*(trimmed(page_of(folder / "class/exercises.pdf", page)) for page in (1, 2)))
    if name == "sheet":
        files = [file for name, file in examples().items() if name.startswith("weekly")]
        problems, header = [*map(sa.load, files)], files[0].with_name("weekly_header.toml")
        sa.Sheet(problems, header=header).save(folder / "sheet.pdf")
        sa.Sheet([problem.solve() for problem in problems], header=header).save(folder / "solutions.pdf")
        return side_by_side(*(trimmed(page_of(folder / f"{pdf}.pdf", 1)) for pdf in ("sheet", "solutions")))
    example, lang, page = name.rsplit("_", 2)
    sa.load(examples()[example]).solve().save(folder / "solution.pdf", lang=lang)
    return page_of(folder / "solution.pdf", int(page))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in re.findall(r"\(gallery/(\w+)\.png\)", HERE.with_suffix(".md").read_text("utf-8")):
            image = picture(name, Path(scratch)).quantize(COLOURS, Image.Quantize.FASTOCTREE)
            image.save(HERE / f"{name}.png", optimize=True)
