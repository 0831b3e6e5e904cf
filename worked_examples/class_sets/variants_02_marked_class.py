"""From one problem to a marked class.

Run it with Python. It writes the folders class/ and handed_in/, and prints the marks. The data are made up.
"""

from pathlib import Path

import symadj as sa

problem = sa.Problem(
    {"en": "A levelling loop", "sl": "Nivelmanska zanka"},
    {
        "en": "A loop runs from A, at {H_A=}, over B and C back to A. Adjust it, and find {H_B} and {H_C}.",
        "sl": "Zanka poteka od A ({H_A=}) prek B in C nazaj do A. Izravnajte jo ter poiščite {H_B} in {H_C}.",
    },
)
H_A = problem.constant("H_A", "301.250 m")
h_1, h_2, h_3 = problem.observations(
    "Delta_h", ["1.204 m", "0.873 m", "-2.071 m"], sigma=["2 mm", "3 mm", "4 mm"]
)
problem.equation(h_1 + h_2 + h_3)
problem.derived("H_B", H_A + h_1)
problem.derived("H_C", H_A + h_1 + h_2)
problem.sketch(
    {"A": [0, 0], "B": [3, 3], "C": [7, 0]},
    arrows={h_1: "A B", h_2: "B C", h_3: "C A"},
    fixed="A",
)

problem.vary(h_1, "0.5 m", "2.5 m", "0.001 m")
problem.vary(h_2, function=lambda rng: f"{rng.normal(1.0, 0.3)} m")  # the third is solved for
problem.require("H_C < 305 m")

if __name__ == "__main__":
    sa.variants(problem, count=3, seed=1).save("class", pdf=False)

    # In place of students' work: the keys, with a sign lost in the last.
    Path("handed_in").mkdir(exist_ok=True)
    for key in sorted(Path("class/keys").glob("*.toml")):
        answers = key.read_text(encoding="utf-8")
        if key.stem == "3":
            answers = answers.replace('Delta_h_3 = "-', 'Delta_h_3 = "')
        Path("handed_in", key.name).write_text(answers, encoding="utf-8")
    print(sa.check_class("class/problems", "handed_in"))
