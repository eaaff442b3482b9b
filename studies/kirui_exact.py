"""How far warp speed is from the exact powers of kirui_exact.csv. docs/differences.md has the results.

    build/poissonity power studies/kirui_exact.toml --format csv --output studies/kirui_exact.csv
    python3 studies/kirui_exact.py

It needs NumPy and a built command.
"""

import csv

from battery_search import ROOT, command


def main() -> None:
    with (ROOT / "studies/kirui_exact.csv").open() as file:
        exact = list(csv.DictReader(file))
    print(f"The largest error bound is {max(float(row['error_bound']) for row in exact):.2g}.")
    laws = [word for law in dict.fromkeys(row["alternative"] for row in exact) for word in ("--alternative", law)]
    # The paper's own number of samples, and enough to leave only the method's bias.
    for samples in ("50000", "10000000"):
        warp = command("power", *laws, "--n", "30", "--tests", "kirui", "--method", "warp", "--samples", samples)
        gaps = [(float(ours["power"]) - float(row["power"]), row) for ours, row in zip(warp, exact, strict=True)]
        gaps.sort(key=lambda gap: -abs(gap[0]))
        sizes = [abs(gap) for gap, _ in gaps]
        off, low = sum(size > 0.01 for size in sizes), sum(gap < -0.01 for gap, _ in gaps)
        print(f"\n{samples} samples: mean gap {sum(sizes) / len(sizes):.4f}")
        print(f"{off} of {len(sizes)} cells are off by over 0.01, and {low} of those too low")
        for gap, row in gaps[:5]:
            print(f"  {row['alternative']:28}{row['test']:24}exact {float(row['power']):.4f}  gap {gap:+.4f}")


if __name__ == "__main__":
    main()
