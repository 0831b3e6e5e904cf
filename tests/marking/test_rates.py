"""Simulated students on every worked example. Run with -s to see the rates for docs/checking.md."""

import random
from collections import Counter

from students import Student, work
from support import PROBLEM_EXAMPLES, example_file, solved

import symadj as sa
from symadj.marking.answers import read_answers
from symadj.marking.marking import Marking, reference

SLIPS_PER_KIND = 1


def marked(teacher, student):
    return Marking(teacher, read_answers(student.answers), hints=False)


def test_right_answers_get_no_wrong_and_a_planted_slip_is_found_and_named():
    rng, counts, faults = random.Random(1), Counter(), []
    for name in PROBLEM_EXAMPLES:
        solution, teacher = solved(name), reference(sa.load(example_file(name)))
        for digits, carries in ((3, True), (4, False), (5, True)):
            counts["right"] += 1
            items = marked(teacher, work(solution, Student(digits, carries))).items
            faults += [
                (name, digits, key, item) for key, item in items.items() if item["verdict"] != "correct"
            ]
        possible = work(solution, Student()).possible
        for kind in sorted({slip for _, slip in possible}):
            for slip in rng.sample([own for own in possible if own[1] == kind], SLIPS_PER_KIND):
                marking = marked(
                    teacher, work(solution, Student(carries_rounded=rng.random() < 0.5, slip=slip))
                )
                wrong = [key for key, item in marking.items.items() if item["verdict"] == "wrong"]
                counts["planted"] += 1
                counts["named"] += marking.items[slip[0]]["slip"] == kind
                counts["one wrong"] += wrong == [slip[0]]
                if marking.first_mistake != slip[0]:
                    faults.append((name, slip, marking.first_mistake))
                elif marking.items[slip[0]]["slip"] != kind or len(wrong) > 1:
                    print(name, slip, marking.items[slip[0]]["slip"], wrong[1:3])
    print(dict(counts))
    assert not faults, "\n".join(map(str, faults))
    assert counts["named"] >= 0.95 * counts["planted"] and counts["one wrong"] >= 0.95 * counts["planted"]
