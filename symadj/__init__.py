from symadj._algebra.to_sympy import bearing
from symadj._errors import SymadjError, SymadjWarning
from symadj._faces.problem import Problem
from symadj._faces.printable import Sheet
from symadj._files.loading import load
from symadj._teaching.checking.marking import check
from symadj._teaching.checking.blank import blank_answers
from symadj._teaching.checking.grades import check_class
from symadj._teaching.variants.exercise_set import variants
