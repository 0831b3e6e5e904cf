from symadj._algebra.to_sympy import bearing
from symadj._errors import SymadjError, SymadjWarning
from symadj._faces.problem import Problem
from symadj._faces.printable import Sheet
from symadj._files.loading import load
