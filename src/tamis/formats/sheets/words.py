"""The words by which a sheet, a column or a mark is recognised, in the commoner languages."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from tamis.formats.sheets.cells import Exact

_SEPARATORS = re.compile(r"[\W_]+")


@lru_cache(maxsize=1 << 14)
def key(text: str) -> str:
    """`text` in lower case, without accents or punctuation, unless it is all punctuation."""
    plain = text.casefold()
    if not plain.isascii():
        plain = "".join(
            c for c in unicodedata.normalize("NFKD", plain) if unicodedata.category(c) != "Mn"
        )
    return _SEPARATORS.sub(" ", plain).strip() or plain.strip()


class Words:
    """A set of phrases. Text between apostrophes is never one of them."""

    def __init__(self, phrases: str) -> None:
        self.keys = frozenset(key(phrase) for phrase in phrases.split(","))

    def __contains__(self, text: object) -> bool:
        return isinstance(text, str) and not isinstance(text, Exact) and key(text) in self.keys

    def within(self, text: str) -> bool:
        """Whether `text` has one of the phrases among its words."""
        padded = f" {key(text)} "
        return not isinstance(text, Exact) and any(f" {phrase} " in padded for phrase in self.keys)


# Cells.
YES = Words(
    "yes, y, true, ja, j, wahr, oui, vrai, si, sim, vero, verdadero, waar, tak, ano, kyllä, igen, "
    "evet, da, да, はい, 是, ok, allowed, valid, permitted, possible, available, compatible, "
    "erlaubt, zulässig, gültig, autorisé"
)
NO = Words(
    "no, n, false, nein, falsch, non, faux, não, falso, nee, onwaar, nej, nei, nie, ne, ei, nem, "
    "нет, いいえ, 否, nok, not ok, not allowed, invalid, forbidden, excluded, impossible, "
    "not possible, not available, incompatible, verboten, nicht erlaubt, unzulässig, interdit"
)
WITH = Words("with, on, included, fitted, selected, mit, avec")
WITHOUT = Words("without, off, none, not included, not fitted, ohne, sans")
TICKS = Words("x, ×, ✓, ✔, ☑, ✅, √, ●, •, ■, +")
CROSSES = Words("-, --, –, —, ✗, ✘, ❌, ☐, n/a, na")
STANDARD = Words("s, std, standard, serie, ●, ■")
OPTIONAL = Words("o, opt, option, optional, ○, □")
ANY_WORDS = Words("any, anything, any value, don't care, whatever, beliebig, egal, cualquiera")
ALL_WORDS = Words("all, all values, both, either, alle, tous, toutes, tout, todos, tutti")
DITTO = Words('", ”, “, „, 〃, -"-, -||-, ditto, dito, idem, same as above, as above')
FREE = Words("included, incl, standard, std, free, no charge, n/c, serie, inklusive, -, –, —")

# Headers.
NOTES = Words(
    "note, notes, comment, comments, remark, remarks, annotation, explanation, rationale, todo, "
    "bemerkung, bemerkungen, kommentar, kommentare, hinweis, hinweise, anmerkung, anmerkungen, "
    "notiz, notizen, remarque, remarques, commentaire, commentaires, observations, nota, notas, "
    "comentario, comentarios, observaciones, opmerking, opmerkingen, uwagi, 備考, 备注, "
    "changed by, changed on, modified by, modified on, created by, created on, updated by, "
    "approved by, checked by, last changed, last modified, last updated, geändert von, geändert am"
)
# These are notes only where they read like prose, or have gaps.
PERHAPS_NOTES = Words("reason, why, source, reference, ref, info, author, owner, message, grund")
PART_NUMBERS = Words(
    "part no, part number, article no, article number, sku, order code, artikelnummer, teilenummer"
)
DESCRIPTIONS = Words(
    "description, descriptions, desc, descr, long text, short text, sales text, help text, "
    "beschreibung, bezeichnung, kurztext, libellé, descripción, descrizione, omschrijving, atwtb"
)
ROW_NUMBERS = Words(
    "#, №, no, nr, n°, row, row no, row number, row id, line, line no, line number, seq, s/n, "
    "sr no, lfd nr, zeile, ligne, rule no, rule id, rule number, slnid"
)
IDENTIFIERS = Words("id, index, item, item no, pos, rule, number, num")
GROUPS = Words("group, section, category, chapter, gruppe, kategorie, groupe, grupo, gruppo")
VARIABLES = Words(
    "variable, variables, characteristic, characteristics, characteristic name, char, attribute, "
    "parameter, merkmal, merkmalname, caractéristique, atnam, atinn"
)
OPTIONS = Words("option, options, feature, features, equipment, extra, extras, ausstattung")
VALUES = Words(
    "value, values, domain, choice, choices, allowed values, possible values, char value, "
    "characteristic value, wert, werte, merkmalwert, valeur, valeurs, valor, valores, atwrt"
)
TABLES = Words("table, table name, variant table, tabelle, variantentabelle, vtnam, vtint")
ALLOWING = Words(
    "allowed, allow, valid, ok, permitted, possible, available, compatible, feasible, buildable, "
    "offered, erlaubt, zulässig, gültig, möglich, baubar, autorisé, valide, permis, permitido, "
    "válido, consentito, ammesso, toegestaan"
)
FORBIDDING = Words(
    "forbidden, forbid, exclusion, exclusions, excluded, exclude, excludes, not allowed, invalid, "
    "disallowed, prohibited, banned, blocked, illegal, incompatible, incompatibility, "
    "incompatibilities, conflicts, not possible, not permitted, not available, not valid, "
    "not compatible, impossible, blacklist, nogoods, verboten, verbote, ausschluss, ausschlüsse, "
    "ausschluesse, nicht erlaubt, unzulässig, ungültig, interdit, interdits, interdites, "
    "interdictions, prohibido, prohibidas, exclusiones, vietato, esclusioni, verboden"
)
VERDICTS = Words("status, result, verdict, ergebnis")
ACTIVE = Words("active, enabled, in use, aktiv, actif")
IF = Words("if, when, wenn, falls, si, se, als, condition, conditions, bedingung")
THEN = Words("then, dann, alors, entonces, allora, dan, consequence, result, results, action")
RULES = Words(
    "rule, rules, rule text, constraint, constraints, condition, restriction, restrictions, "
    "formula, expression, logic, regel, regeln, règle, règles, regla, reglas, regola, regole"
)
REQUIRES = Words(
    "requires, require, needs, need, implies, depends on, only with, must have, includes, forces, "
    "erfordert, benötigt, requiert, nécessite, exige, requiere, richiede, vereist"
)
EXCLUDES = Words(
    "excludes, exclude, forbids, prevents, conflicts with, incompatible with, not with, "
    "is incompatible with, not compatible with, is not compatible with, not available with, "
    "is not available with, cannot be combined with, schließt aus, verbietet, nicht mit, exclut, "
    "excluye, esclude, sluit uit"
)
# What a rule has, and a name does not.
SENTENCE = re.compile(
    r"(?i)[\w)\"] ?[=<>≤≥≠!]+ ?[-(\w\"€$£]|^(?:if|when|wenn|never|at most|at least|exactly) .* |"
    rf"\w (?:{'|'.join(sorted(REQUIRES.keys | EXCLUDES.keys))}) \S"
)
AMOUNTS = Words("weight, mass, gewicht, masse, poids, peso, vikt, co2")
CLASSES = Words(
    "class, group, band, level, category, code, range, tier, type, limit, max, maximum, min"
)
MEASURES = Words(
    "width, length, height, depth, diameter, thickness, span, breite, länge, höhe, tiefe, "
    "largeur, longueur, hauteur, mm, cm"
)
BASE = Words("base, base price, basic price, base weight, grundpreis, prix de base")

# Sheets.
DOMAINS = Words("domains, domain, wertebereiche, domaines, dominios")
PERHAPS_DOMAINS = Words("values, options, variables, characteristics, lists, werte, merkmale")
MATRICES = Words("matrix, matrice, matriz")
ASIDES = Words(
    "change log, changelog, changes, log, history, revisions, revision history, versions, readme, "
    "read me, notes, info, about, cover, cover sheet, instructions, help, legend, contents, todo, "
    "documentation, änderungen, änderungshistorie, änderungsprotokoll, historie, deckblatt, "
    "hinweise, legende, historique, modifications, cambios"
)
OUTDATED = Words("old, backup, bak, copy, archive, obsolete, draft, alt, ancien")
CHANGES = Words("change, changes, what changed, what, modification, änderung, änderungen")
METADATA = Words(
    "date, author, who, when, by, owner, version, rev, revision, status, exported, created, "
    "printed, updated, title, project, document, approved, valid from, datum, autor, auteur, "
    "stand, bearbeiter"
)
TOTALS = Words("total, totals, grand total, sum, count, summe, gesamt")
FOOTERS = Words(
    "note, notes, source, page, printed, exported, generated, created, updated, last, end, legend, "
    "confidential, approved, checked, rows, records, entries, lines, total, sum, count, summe, "
    "stand, seite, quelle, copyright"
)


def truth(text: str) -> bool | None:
    """What a mark says: yes, no, or None if it is no mark."""
    if len(text) > 1 and not (text[-1].isalnum() and text[0].isalnum()) and text.strip() != "--":
        return (
            None
            if text == text.strip() and not text.endswith("\ufe0f")
            else truth(text.strip().rstrip("\ufe0f"))
        )
    if text in YES or text in TICKS or text.strip() == "1":
        return True
    return False if text in NO or text in CROSSES or text.strip() == "0" else None


def forbids(title: str) -> bool:
    """Whether a name or a title announces forbidden combinations, and not allowed ones too."""
    rest = f" {key(title)} "
    for phrase in sorted(FORBIDDING.keys, key=len, reverse=True):
        rest = rest.replace(f" {phrase} ", " ")
    is_denied = {"not", "no", "non", "nicht", "without"} & set(rest.split())
    return FORBIDDING.within(title) and not ALLOWING.within(rest) and not is_denied


def may_have_a_role(name: str) -> bool:
    """Whether a column of this name could be read as something other than a variable."""
    known = (
        NOTES, PERHAPS_NOTES, PART_NUMBERS, DESCRIPTIONS, ROW_NUMBERS, IDENTIFIERS, VARIABLES,
        OPTIONS, ALLOWING, FORBIDDING, VERDICTS, IF, THEN, RULES, REQUIRES, EXCLUDES, AMOUNTS,
    )  # fmt: skip
    return name.startswith("#") or any(phrases.within(name) for phrases in known)


def is_mark(text: str) -> bool:
    """Whether it can fill a cell of a matrix."""
    return truth(text) is not None or text in STANDARD or text in OPTIONAL
