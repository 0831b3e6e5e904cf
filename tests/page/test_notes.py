"""A teacher's notes stand after their sections, and may hold results and equations."""

import re

from support import STATION, words

import symadj as sa


def test_notes_follow_their_sections_and_may_hold_results(solve):
    notes = '[notes]\nconditions.en = "Two sums."\nconditions.sl = "Dve vsoti."\ntrue_values = "Lost?"\n'
    solution = solve(STATION + notes + 'answer = "So {L_3.residual=} & {L_3.adjusted=}."')
    text = words(solution)
    assert text.index("F₂ ≡") < text.index("Two sums.") < text.index("3. Linearisation")
    assert "Dve vsoti." in words(solution, "sl") and "Lost?" in text
    assert text.endswith("So v_L₃ = −17″ & L̂₃ = 240°00′08″.") and text.split("Answer")[1].count("240°") == 1


def test_equations_in_a_note_are_typeset_and_other_braces_stay_text(tmp_path):
    note = "Since {L_4 = L_1 + L_2}, and {this = that}:\\n\\n{L_3 = 360° - L_1 - L_2}"
    (tmp_path / "p.toml").write_text(f'{STATION}[notes]\nresiduals = "{note}"\n', encoding="utf-8")
    assert re.search(
        r"Since L₄ = L₁ \+ L₂, and \{this = that\}: L₃ = 360° − L₁ − L₂ \(\d+\)",
        words(sa.load(tmp_path / "p.toml").solve()),
    )
