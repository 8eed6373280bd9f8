"""What became of the piston forces of the bundled sources: python -m benchmarks.sources"""

import braketables
from braketables.locations import bundled
from braketables.schema.status import TRUSTED


def main() -> None:
    cells = braketables.load("cells", data=bundled("curated"))
    forces = cells[cells["field"] == "force"]
    legible = forces[(forces["status"] != "illegible") & (forces["raw_text"] != "")]
    shares = {
        "not as published, as read": legible["reading"] != legible["value"],
        "with a value": legible["value"].notna(),
        "trusted": legible["status"].isin(TRUSTED),
    }
    print(
        f"{len(forces)} forces printed, {len(legible)} legible: {forces['status'].value_counts().to_dict()}"
    )
    for name, chosen in shares.items():
        print(f"  {name}: {chosen.sum()} ({chosen.mean():.1%})")
    print(f"  expected right, by their confidence: {legible['confidence'].sum() / len(legible):.1%}")
    print(f"{cells['manual'].sum()} of {len(cells)} cells are decided in corrections.toml")


if __name__ == "__main__":
    main()
