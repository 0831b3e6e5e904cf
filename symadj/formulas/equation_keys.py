"""An equation may be named like a quantity, so among a model's formulas it stands under a key of its own."""

_PREFIX = "="  # No name of a quantity can begin with this.


def equation_key(name: str) -> str:
    return _PREFIX + name


def is_equation(key: str) -> bool:
    return key.startswith(_PREFIX)


def plain_name(key: str) -> str:
    """Return the name that users know an equation or a quantity by."""
    return key.removeprefix(_PREFIX)
