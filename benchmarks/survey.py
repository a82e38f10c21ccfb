"""Our solver and DWSIM's on every column in a folder of flowsheets, as `unitops compare` runs them.

python -m benchmarks.survey FOLDER [--only PATTERN ...] [--time-limit SECONDS]
"""

import argparse
import re
import statistics
import time
from pathlib import Path

from benchmarks import verdict
from flowsheets.dwsim.comparison import AGREEMENT_KELVIN, AGREEMENT_OF_DUTY, DWSIM, Comparison
from flowsheets.dwsim.saved import ESTIMATES, OURS_IN_DWSIM
from flowsheets.dwsim.survey import Survey, compare_files, flowsheets_in, time_ratio
from unitops.contract.unit import no_progress

# A pattern for the names of DWSIM's packages, and the target for the median ratio of times.
FAMILIES = {
    "PR and SRK": (r"\((PR|SRK)\)", 15),
    "Activity models": (r"NRTL|UNIQUAC|UNIFAC|Wilson", 5),
    "Raoult's law": (r"Raoult", None),
    "Other packages": (r"", None),
}


def family(comparison: Comparison) -> str:
    return next(name for name, (pattern, _) in FAMILIES.items() if re.search(pattern, comparison.package))


def details(comparison: Comparison) -> str:
    labels = {"ours": OURS_IN_DWSIM, "DWSIM": DWSIM, "estimates in both": ESTIMATES}
    times = [
        f"{k} {1000 * comparison.seconds[v]:.1f} ms" for k, v in labels.items() if v in comparison.seconds
    ]
    if ratio := time_ratio(comparison):
        times.append(f"ratio {ratio:.1f}")
    size = [
        f"{a.profiles[0].x.shape[0]} stages, {a.profiles[0].x.shape[1]} compounds"
        for a in answers(comparison)
    ]
    audits = [f"audit of {a.method} {max(a.audit):.1e}" for a in answers(comparison) if a.audit]
    return "; ".join([comparison.package, *size[:1], *times, *audits])


def answers(comparison: Comparison) -> list:
    return [answer for answer in (comparison.ours, comparison.other) if answer]


def summarize(survey: Survey) -> None:
    columns = survey.columns()
    opened = sum(file.result is not None for file in survey.files)
    print(f"\nFiles with columns: {len(survey.files)}, of which {opened} open.\n{survey.totals()}")
    missed = [name for name, c in columns.items() if not c.ours]
    print(f"Ours solves every column that DWSIM sets up: {verdict(not missed)}", *missed, sep="\n  ")
    if doubtful := [f"{name}: {c.verdict}" for name, c in columns.items() if c.ours and c.ours.faults]:
        print("Ours fails the audit by DWSIM's properties:", *doubtful, sep="\n  ")
    apart = {name: c for name, c in columns.items() if c.ours and c.other and not c.agrees}
    print(f"\nDisagreements over {AGREEMENT_KELVIN} K or {AGREEMENT_OF_DUTY:.0%} of duty: {len(apart)}")
    for name, comparison in apart.items():
        print(f"  {name}: {comparison.verdict}")
    is_explained = all(c.explanations or any(a.faults for a in answers(c)) for c in apart.values())
    print(f"Each is explained: {verdict(is_explained)}\n\nDWSIM's time over ours, where both answer:")
    for name, (_, target) in FAMILIES.items():
        timed = [(c, ratio) for c in columns.values() if family(c) == name and (ratio := time_ratio(c))]
        if not timed:
            continue
        ratios, passing = [r for _, r in timed], [r for c, r in timed if c.other and not c.other.faults]
        median = statistics.median(ratios)
        line = f"  {name}: median {median:.1f} over {len(ratios)} ({min(ratios):.1f} to {max(ratios):.0f})"
        if 0 < len(passing) < len(ratios):
            line += f", and {statistics.median(passing):.1f} over the {len(passing)} that pass the audit"
        print(line + (f"; target {target}: {verdict(median >= target)}" if target else ""))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], metavar="PATTERN", help="to search for in a path")
    parser.add_argument("--time-limit", type=float, default=25.0, help="seconds, for DWSIM's own solver")
    options = parser.parse_args()
    wanted = re.compile("|".join(options.only), re.IGNORECASE)
    paths = [p for p in flowsheets_in(options.folder) if wanted.search(str(p.relative_to(options.folder)))]
    started, files = time.perf_counter(), []
    for found in compare_files(paths, options.folder, None, options.time_limit, no_progress):
        files.append(found)
        units = found.result.units if found.result else {}
        for line, (name, _) in zip(found.lines(), found.findings(), strict=True):
            print(
                line + (f"\n    {details(units[name])}" if name and units[name].package else ""), flush=True
            )
    summarize(Survey(str(options.folder), files))
    print(f"\nThe survey took {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()
