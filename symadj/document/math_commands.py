"""These tables hold the commands that a user's mathematics may have, beyond those that symadj itself prints.

A command that is in no table is refused, so TeX never runs anything but mathematics.
"""


def _table(pairs: str) -> dict[str, str]:
    words = pairs.split()
    return {f"\\{name}": meaning for name, meaning in zip(words[::2], words[1::2], strict=True)}


def _commands(names: str) -> tuple[str, ...]:
    return tuple(f"\\{name}" for name in names.split())


MORE_LETTERS = _table(
    "varrho ϱ varsigma ς varpi ϖ hbar ℏ imath ı jmath ȷ Re ℜ Im ℑ aleph ℵ emptyset ∅ forall ∀ exists ∃ neg ¬ "
    "angle ∠ measuredangle ∡ sphericalangle ∢ triangle △ square □ top T bot ⊥ dagger † checkmark ✓ "
    "cdots ⋯ vdots ⋮ ddots ⋱ prod Π int ∫ iint ∬ iiint ∭ oint ∮ bigcup ⋃ bigcap ⋂ uparrow ↑ downarrow ↓ "
    "langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ | ‖ { { } } backslash \\ # # $ $ & &"
)
MORE_RELATIONS = _table(
    "ne ≠ sim ∼ simeq ≃ cong ≅ doteq ≐ propto ∝ ll ≪ gg ≫ leqslant ⩽ geqslant ⩾ lesssim ≲ gtrsim ≳ "
    "triangleq ≜ in ∈ notin ∉ ni ∋ subset ⊂ subseteq ⊆ supset ⊃ supseteq ⊇ perp ⊥ parallel ∥ mid ∣ "
    "leftarrow ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔ longrightarrow ⟶ "
    "Longrightarrow ⟹ Longleftrightarrow ⟺ mapsto ↦ therefore ∴"
)
MORE_OPERATORS = _table(
    "mp ∓ div ÷ star ⋆ bullet ∙ cup ∪ cap ∩ setminus ∖ wedge ∧ vee ∨ oplus ⊕ otimes ⊗ odot ⊙ bmod mod"
)
MORE_FUNCTIONS = _commands("coth lg det dim ker deg arg gcd lim sup inf Pr")
MORE_ACCENTS = _table(
    "widetilde \u0303 ddot \u0308 check \u030c breve \u0306 acute \u0301 grave \u0300 mathring \u030a "
    "underline \u0332 overrightarrow \u20d7"
)
MORE_FONTS = _commands("mathbb mathfrak mathtt textbf textit")
WRAPPERS = _commands("boxed underbrace overbrace phantom")  # Each takes one argument.
STACKS = _commands("binom overset underset")  # Each takes two arguments.
STYLES = _commands("displaystyle textstyle scriptstyle")
BRACKET_SIZES = tuple(f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r"))
OF_AMSSYMB = _commands(
    "mathbb mathfrak measuredangle sphericalangle square checkmark leqslant geqslant lesssim gtrsim "
    "triangleq therefore"
)
# Each of these is another spelling of a command that every renderer knows.
SYNONYMS = _table(
    r"leq \le geq \ge neq \ne lt < gt > rightarrow \to gets \leftarrow implies \Longrightarrow "
    r"iff \Longleftrightarrow dots \ldots dotsc \ldots dotsb \cdots bm \boldsymbol pmb \boldsymbol "
    r"textrm \text textnormal \text textup \text mbox \text emph \textit cfrac \dfrac stackrel \overset "
    r"lbrace \{ rbrace \} lbrack [ rbrack ] vert | Vert \| lVert \| rVert \| land \wedge lor \vee lnot \neg "
    r"varnothing \emptyset intercal \top colon : thinspace \, enspace \; > \: mathscr \mathcal mod \bmod "
    r"dbinom \binom tbinom \binom degree ° textdegree °"
)
FONT_SWITCHES = _table(r"rm \mathrm bf \mathbf it \mathit sf \mathsf cal \mathcal")
# LaTeX has no command for these functions, but people expect one.
NAMED_FUNCTIONS = _commands("tg ctg arctg arcctg arccot atan sgn diag tr rank cov")
WITHOUT_EFFECT = _commands("limits nolimits nonumber notag allowbreak")
# An environment is set as the one that it maps to.
ENVIRONMENTS = {name: name for name in "matrix pmatrix bmatrix Bmatrix vmatrix Vmatrix cases array".split()}
ENVIRONMENTS |= dict.fromkeys(("aligned", "align", "split"), "aligned")
ENVIRONMENTS |= dict.fromkeys(("gathered", "gather", "multline", "equation", "displaymath"), "gathered")
ENVIRONMENTS |= {"dcases": "cases", "smallmatrix": "matrix"}
