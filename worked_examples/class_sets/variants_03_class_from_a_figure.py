"""From a small figure to a marked class.

symadj finds the conditions, the sketch and the variants.
"""

import symadj as sa

title = {"en": "A braced quadrilateral of angles", "sl": "Četverokotnik z diagonalama"}
figure = sa.Network(title, sigma={"angle": "5″"})
figure.point("A", 0, 0, role="fixed")
figure.point("B", 400, 0, role="fixed")
figure.point("C")
figure.point("D")
ANGLES = {
    "CAB": "35°47′23″", "DAC": "46°04′46″", "ABD": "37°52′36″", "DBC": "57°39′11″",
    "BCA": "48°40′57″", "ACD": "31°23′32″", "CDB": "42°16′23″", "BDA": "60°15′23″",
}  # fmt: skip
for (back, station, target), angle in ANGLES.items():
    figure.observation("angle", station, target, angle, back=back)
problem = figure.as_problem()

if __name__ == "__main__":
    sa.variants(problem, count=5).save("quadrilateral_class", pdf=False)
    print(
        sa.check_class("quadrilateral_class/problems", "quadrilateral_class/keys")
    )  # keys stand in for papers
