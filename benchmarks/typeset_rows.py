"""From synthetic brake pages to dataset rows, with no hints: python -m benchmarks.typeset_rows

Every form is typeset in changing fonts and rules; every second page has a planted misprint.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.synthetic.brake_pages import FORMS, brake_page
from benchmarks.synthetic.fonts import FONTS
from benchmarks.synthetic.typesetter import RULES
from braketables import extract
from braketables.schema.status import TRUSTED


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--first-seed", type=int, default=100)
    arguments = parser.parse_args()
    counts: Counter[str] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
        for place, form in enumerate(FORMS):
            font, rules = FONTS[(seed + place) % len(FONTS)], RULES[(seed // 2 + place) % len(RULES)]
            page, brake = brake_page(form, seed=seed, font=font, rules=rules, misprint=bool(seed % 2))
            with tempfile.TemporaryDirectory() as folder:
                rows = extract(page.save(Path(folder) / "page.png"), kind=brake.kind, use_cache=False).rows
            columns = [name for name in brake.rows[0] if name != "ratio"]
            wanted = {tuple(row[name] for name in columns) for row in brake.rows}
            found = {tuple(row[name] for name in columns): row["status"] for row in rows}
            wrong = [row for row, status in found.items() if status in TRUSTED and row not in wanted]
            counts.update(
                pages=1,
                whole=wanted == found.keys(),
                rows=len(wanted),
                right=len(wanted & found.keys()),
                wrong=len(wrong),
            )
            if wanted != found.keys():
                examples = list(found.keys() - wanted)[:1]
                print(f"{form}, seed {seed}: {len(wanted - found.keys())} rows differ, such as {examples}")
    print(f"Pages with every value and label right: {counts['whole']} of {counts['pages']}")
    print(f"Rows right: {counts['right']} of {counts['rows']}; trusted but wrong: {counts['wrong']}")


if __name__ == "__main__":
    main()
