"""This module recognises what a spreadsheet shows, and saves as CSV, where it has no value for a cell."""

import re

UNCALCULATED = "#UNCALCULATED!"  # ours, for a formula that a script wrote and no spreadsheet has worked out
_ERROR_VALUE = re.compile(
    r"""\#[¡¿]?[^\W\d][\w/. ]*[!?]  # most of them, in any language: #REF!, #DIV/0!, #WERT!, #¿NOMBRE?
    | \#[^\W\d]/[^\W\d] | \#(na|nv|yok|brak|hiányzik|není_k_dispozici|nedostupný)  # #N/A and its translations
    | \#(error|getting_data) | \#{2,}  # the last stands for a number in a column that is too narrow
    | (err|erro|error|errore|erreur|fehler|fout|błąd|chyba|ошибка)\s?:\s?[57]\d\d  # LibreOffice's""",
    re.VERBOSE | re.IGNORECASE,
)


def is_error_value(field: str) -> bool:
    return bool(_ERROR_VALUE.fullmatch(field))
