"""Account for every count: check that the sums agree, and refuse a table that has lost too much."""

import math
from dataclasses import replace

from apcdash.lexis.notes import amount, counted
from apcdash.lexis.table import Table
from apcdash.reading.account import Account, question
from apcdash.reading.columns.records import Records
from apcdash.reading.results import Ledger, ReadingError

# Per cent of the cases that may be lost unasked. So few cases as this always may.
MOST_LOST, _FEW_CASES = 10.0, 10


def closed(table: Table, records: Records, account: Account) -> Ledger:
    left_out, kept = (*records.left_out, *account.left_out), float(table.D.sum())
    if records.per_person_year:
        return Ledger(None, kept, tuple(replace(each, cases=0.0, lost=0.0) for each in left_out))
    found = kept + sum(each.cases for each in left_out)
    if not math.isclose(found, records.in_file, rel_tol=1e-9, abs_tol=1e-6):
        raise ReadingError(
            f"{records.title} has {counted(records.in_file, 'case')}, but {amount(found)} are "
            "accounted for. Rewrite it with one line for each age and period."
        )
    losses = sorted((each for each in left_out if each.lost), key=lambda each: -each.lost)
    share = 100 * (1 - math.prod(1 - each.lost for each in losses))
    cases = sum(each.cases for each in losses)
    if share > MOST_LOST or account.options.most_lost is not None:
        most = account.decide("most_lost", "Per cent of the cases that may be lost", MOST_LOST)
        if share > most and (cases > _FEW_CASES or most < MOST_LOST):
            causes = " ".join(sentence(each.reason, each.cases) for each in losses[:3])
            raise question(
                f"{records.title} would lose {share:.3g}% of its cases, which is over the limit of "
                f"{most:g}%. {causes} Correct the file, choose a window of ages and years without "
                "them, or give the per cent that may be lost.",
                "most_lost",
            )
    return Ledger(records.in_file, kept, left_out)


def notes(ledger: Ledger) -> list[str]:
    reasons = [sentence(each.reason, each.cases) for each in ledger.left_out]
    if ledger.in_file is None:
        return reasons
    cases = counted(ledger.in_file, "case")
    if not any(each.cases for each in ledger.left_out):
        return [f"The table has all the {cases} in the file.", *reasons]
    share = f"The table has {amount(ledger.kept)} of the {cases} in the file"
    return [f"{share}, counting any totals there.", *reasons]


def sentence(reason: str, cases: float) -> str:
    return f"{reason} That is {counted(cases, 'case')}." if cases else reason
