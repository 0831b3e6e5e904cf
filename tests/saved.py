"""This module makes files as editors and spreadsheets save them."""

import io

import openpyxl

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"]


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()
