"""Write a synthetic brake page of every form, each with its truth as JSON."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.synthetic.brake_pages import FORMS, brake_page
from benchmarks.synthetic.fonts import FONTS
from benchmarks.synthetic.typesetter import RULES
from benchmarks.synthetic.wear import WEAR


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.synthetic", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--form", choices=FORMS, help="default: all")
    parser.add_argument("--font", choices=FONTS, help="default: each in turn")
    parser.add_argument("--rules", choices=RULES, default="columns")
    parser.add_argument("--wear", choices=WEAR, default="light")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--misprint", action="store_true", help="plant one on each page")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for index, form in enumerate([options.form] if options.form else FORMS):
        page, brake = brake_page(
            form,
            seed=options.seed,
            misprint=options.misprint,
            font=options.font or FONTS[(index + options.seed) % len(FONTS)],
            rules=options.rules,
            wear=options.wear,
        )
        path = page.save(options.folder / f"synthetic-{form}-{options.seed}.png")
        truth = {
            "synthetic": True,
            "kind": brake.kind,
            "tables": [grid.rows for grid in page.grids],
            "rows": brake.rows,
            "misprint": asdict(brake.misprint) if brake.misprint else None,
        }
        path.with_suffix(".json").write_text(json.dumps(truth, ensure_ascii=False), encoding="utf-8")
        print(path)


if __name__ == "__main__":
    main()
