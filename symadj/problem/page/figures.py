"""The figures of a page, apart from its ellipses."""

from symadj.problem.page.page import Page


def sketch(page: Page) -> None:
    """Under the statement."""


def linearisation_plot(page: Page) -> None:
    """After the exact check."""


def contribution_plot(page: Page) -> None:
    """After the contributions."""


def fit_plot(page: Page) -> None:
    """After the last pass of an adjustment."""
